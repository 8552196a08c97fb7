// Runs in a child process. Audio leaves on descriptor 3 as a WAV stream, since native code prints on 1 and 2.
import {spawn} from 'node:child_process';
import net from 'node:net';
import {dieWithParent} from '../../common/children.js';
import {messageOf} from '../../common/errors.js';
import {wavHeader} from '../files/wav.js';
import {listNativeDevices, openCapture} from './backends.js';
import type {CaptureReply, CaptureTask, Device} from './device.js';
import {Dropouts} from './dropouts.js';
import {listPulseSources, moveBack, pactlEnvironment} from './pulse.js';
import {QuietBatches} from './quiet-batches.js';

const maxUnreadSeconds = 300;

const reply = (message: CaptureReply) => process.send?.(message);
const fail = (error: unknown) => reply({type: 'error', message: messageOf(error)});

/**
 * Fails the capture if the source is removed, and moves it back if the default changes. The sound server would otherwise
 * give it another source, which the user did not ask to hear.
 */
function watchSource({id}: Device): void {
	const events = spawn('pactl', ['subscribe'], {
		stdio: ['ignore', 'pipe', 'ignore'],
		env: pactlEnvironment(),
		windowsHide: true,
	});
	events.stdout.setEncoding('utf8').on('data', (text: string) => {
		if (text.includes("'change' on server")) {
			moveBack(process.env['LIVECAP_CAPTURE_TAG'] ?? '', id).catch(() =>
				fail('the sound server moved it to another input'),
			);
			reply({type: 'defaults'});
		}

		if (!text.includes("'remove' on source #")) return;
		void listPulseSources().then(sources => {
			if (!sources?.some(source => source.id === id)) fail('it is gone');
		});
	});
}

async function capture(device: Device, needsChannels: boolean): Promise<void> {
	if (device.via === 'pulse') watchSource(device);
	const batches = new QuietBatches();
	const {sampleRate, channels, chunks, method} = openCapture(device, needsChannels, () => batches.chunksAtOnce);
	reply({type: 'opened', method});
	const pipe = new net.Socket({fd: 3, readable: false});
	pipe.write(wavHeader(sampleRate, channels));
	const dropouts = new Dropouts();
	for await (const chunk of chunks) {
		const batch = batches.push(chunk);
		if (!batch) continue;
		const seconds = dropouts.note(batch.length / (2 * channels * sampleRate), performance.now() / 1000);
		if (seconds) reply({type: 'dropout', seconds});
		// Audio piles up here while the parent is suspended.
		if (pipe.writableLength > maxUnreadSeconds * sampleRate * channels * 2) break;
		pipe.write(batch);
	}

	pipe.end();
}

dieWithParent();
process.on('uncaughtException', fail);

const task = JSON.parse(process.argv[2] ?? '') as CaptureTask;
if (task.type === 'list') reply({type: 'devices', devices: listNativeDevices()});
else await capture(task.device, task.needsChannels);
