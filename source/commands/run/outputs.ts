import path from 'node:path';
import {UsageError} from '../../common/errors.js';
import type {Target} from '../../outputs/delivery/target.js';
import type {OutputChoices} from '../../wiring/outputs.js';
import {defaultDisplayPort} from '../shared-flags.js';
import type {RunFlags} from './flags.js';

const defaultHistoryMinutes = 30;

function publicUrlOf(typed: string): URL {
	const address = typed.includes('://') ? typed.trim() : `https://${typed.trim()}`;
	const url = URL.canParse(address) ? new URL(address) : undefined;
	if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
		throw new UsageError(
			'--display-url takes the proxy’s address with no password or query, such as https://captions.example.org.',
		);
	url.pathname = url.pathname.replace(/\/*$/, '/');
	return url;
}

export function checkWrittenFiles(flags: RunFlags, recording: string | undefined): void {
	const taken = [recording, flags.replace, flags.vocabulary, flags.triggers].flatMap(file =>
		file ? path.resolve(file) : [],
	);
	for (const flag of ['caption-file', 'trace'] as const) {
		const target = flags[flag];
		if (target && taken.includes(path.resolve(target)))
			throw new UsageError(`--${flag} would overwrite ${target}. Give it a path of its own.`);
		if (target) taken.push(path.resolve(target));
	}
}

/** What is known of a run beyond its flags. It `isPaced` unless a file is read at full speed. */
type Run = {isLive: boolean; isPaced: boolean; targets: Target[]};

/** The outputs that the flags ask for. */
export function outputChoices(flags: RunFlags, {isLive, isPaced, targets}: Run): OutputChoices {
	if (targets.length > 0 && !isPaced)
		throw new UsageError('--send needs speech in real time, and a file is read at full speed. Add --speed 1.');
	const {name: room, save, record, translate, 'translate-url': url, 'translate-model': model} = flags;
	if (record && save === false)
		throw new UsageError('--record keeps the audio beside the journal. Leave out --no-save.');
	if (!translate && (url ?? model))
		throw new UsageError(
			'--translate-url and --translate-model need --translate, with the language to translate into.',
		);
	const {'display-port': port, 'display-host': host, 'display-url': address, 'display-history': minutes} = flags;
	const hasPage = flags.display ?? (port ?? host ?? address ?? minutes) !== undefined;
	const publicUrl = address === undefined ? undefined : publicUrlOf(address);
	const page = {
		port: port ?? defaultDisplayPort,
		host,
		room,
		publicUrl,
		historyMinutes: minutes ?? defaultHistoryMinutes,
	};
	const vocabularyFile = flags.vocabulary === 'none' ? undefined : flags.vocabulary;
	const desk = {
		room,
		replaceFile: flags.replace,
		vocabularyFile,
		targets,
		youtubeOffsetSeconds: flags['youtube-offset'],
	};
	return {
		journal: save === false ? undefined : {room, keepsAudio: record, waitsForLive: !(save ?? (isLive || record))},
		traceFile: flags.trace,
		triggerFile: flags.triggers,
		captionFile: flags['caption-file'],
		captionWidth: flags['caption-width'],
		page: hasPage ? page : undefined,
		desk: isPaced ? desk : undefined,
		translation: translate ? {url, model} : undefined,
	};
}
