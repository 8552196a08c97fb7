import type {ReactElement} from 'react';
import {formatDuration} from '../../common/numbers.js';
import {providerNamed} from '../../providers/catalog.js';
import type {StreamState} from '../../session/events.js';
import {useSurroundings} from '../context.js';
import {bold, dim, lineWidth, plain, spread, warn, type Line, type Tone} from '../screen/spans.js';
import {Rows} from './rows.js';

const stateTones: Record<StreamState, Tone> = {
	starting: 'dim',
	listening: 'good',
	behind: 'warn',
	reconnecting: 'warn',
	no_input: 'warn',
	paused: 'warn',
	failed: 'bad',
	ended: 'dim',
};

export function StatusBar({width}: {width: number}): ReactElement {
	const {model, wording} = useSurroundings();
	const {settings, stream, display} = model;
	const {state = 'starting', provider = settings.provider} = stream.status ?? {};
	const {label} = providerNamed(settings.provider);
	const isStandingIn = provider === 'local' && settings.fallback === 'local';
	const language = settings.translate ? `${settings.language} → ${settings.translate}` : settings.language;
	const providerPart: Line =
		provider === settings.provider
			? [plain(label), dim(` · ${settings.model.replace(/^.*[/\\]/, '')} · ${language}`)]
			: [warn(`${providerNamed(provider).label} ${isStandingIn ? wording.standingIn(label) : `→ ${label}`}`)];
	const left = [
		bold('livecap  '),
		{text: `${state === 'listening' ? '●' : '○'} ${wording.states[state]}`, tone: stateTones[state]},
		plain('  '),
		...providerPart,
	];

	const usage = model.usage.get(settings.provider);
	const right: Line = [dim(formatDuration(stream.clockSeconds))];
	if (usage) right.unshift(dim(`${formatDuration(usage.seconds)} ~$${usage.usd.toFixed(usage.usd < 1 ? 3 : 2)} · `));
	const {targets} = model;
	const working = targets.filter(target => target.state !== 'failing').length;
	const sent = targets.length === 1 ? targets[0]?.name : `${working}/${targets.length}`;
	if (targets.length > 0) right.unshift(working < targets.length ? warn(`! ${sent}`) : dim(`→ ${sent}`), dim(' · '));
	if (display && display.mode !== 'live') right.unshift(warn(wording.modes[display.mode]), dim(' · '));
	else if (display?.url && lineWidth([...left, ...right]) + 14 < width)
		right.unshift(dim(`${wording.readers(display.readers)} · `));
	return <Rows width={width} lines={[spread(left, right, width)]} />;
}
