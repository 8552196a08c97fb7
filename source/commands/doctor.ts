import {LivecapError, messageOf, UsageError} from '../common/errors.js';
import {providers} from '../providers/catalog.js';
import {isInstalled} from '../providers/local/model-files.js';
import {campplus, smartTurn, wantsTurnModel} from '../providers/local/stage-model-list.js';
import {fitsOf, resolveSettings} from '../providers/resolve.js';
import {labelsLocally, type Settings} from '../providers/settings.js';
import {preferenceStore} from '../settings/preferences.js';
import {parseArguments, type Flags} from './arguments.js';
import {checkDisk, checkInput, checkKeys, checkModel, checkPort, checkProxy, type Finding} from './doctor-checks.js';
import {settingsFrom, storableFlags} from './settings-flags.js';
import {defaultDisplayPort, defaultServePort, jsonFlag, traceFlag} from './shared-flags.js';
import {print, printJson, printNotice} from './terminal.js';
import {printable} from '../text/printable.js';

const checkedSettings = ['provider', 'model', 'url', 'region', 'silence-trigger', 'max-delay', 'turn-mode'];

const doctorFlags = {
	...jsonFlag,
	device: {type: 'text', value: 'NAME', help: 'The input to check'},
	'display-port': {type: 'number', value: 'PORT', min: 1, max: 65_535, isInteger: true, help: 'The port to check'},
	live: {
		type: 'choice',
		choices: providers.map(({name}) => name),
		help: 'Only stream the demo to this provider, which is billed',
	},
	...traceFlag,
	...Object.fromEntries(Object.entries(storableFlags).filter(([name]) => checkedSettings.includes(name))),
} as const satisfies Flags;

type Checks = Record<string, () => Promise<Finding[]> | Finding[]>;

const failureOf =
	(check: string) =>
	(error: unknown): Finding[] => [{check, result: 'fail', message: messageOf(error)}];

const checkFits = (settings: Settings): Finding[] =>
	fitsOf(settings).map(({notice}) => ({check: 'settings', result: 'warn', message: notice.message}));

const checkStageModels = (settings: Settings): Finding[] =>
	[labelsLocally(settings) && campplus, wantsTurnModel(settings) && smartTurn].flatMap(model =>
		model && !isInstalled(model.name)
			? {
					check: 'model',
					result: 'warn',
					message: `${model.use} needs ${model.name}. Run: livecap models pull ${model.name}`,
				}
			: [],
	);

/** Says where each key would go, for a provider with a private server. It contacts none. */
const checkKeyRoutes = (settings: Settings): Finding[] =>
	providers.flatMap(({name, label, cloud}) => {
		const route = cloud?.keyRoute(resolveSettings({provider: name, vocabulary: null}, settings));
		return route ? [{check: 'keys', result: 'ok', message: `${label}: ${route}`}] : [];
	});

export async function run(argv: string[]): Promise<void> {
	const about = 'Checks this machine, and gives the fix for whatever is wrong. Speak while it runs.';
	const {flags} = parseArguments(argv, {usage: 'doctor', about, flags: doctorFlags});
	const preferences = preferenceStore(printNotice).read();
	if (flags.trace && !flags.live)
		throw new UsageError('--trace needs --live, since nothing else here contacts a service.');
	// The demo is in English.
	const live = flags.live && {provider: flags.live, language: 'en'};
	const settings = await settingsFrom({...flags, ...live}, preferences, printNotice);
	// The model hears its phrase in real time, so it does that while the microphone is being listened to.
	const modelFindings = live ? [] : checkModel(settings).catch(failureOf('model'));
	const machineChecks: Checks = {
		settings: () => [...checkFits(settings), ...checkStageModels(settings)],
		capture: async () => checkInput(flags.device ?? preferences.device),
		model: async () => modelFindings,
		keys: async () => [...(await checkKeys(settings, printNotice)), ...checkKeyRoutes(settings)],
		proxy: () => checkProxy(settings),
		ports: async () => [
			await checkPort(flags['display-port'] ?? defaultDisplayPort, 'the audience page', '--display-port'),
			await checkPort(defaultServePort, '`livecap serve`', '--port'),
		],
		disk: checkDisk,
	};

	const liveChecks: Checks = {service: async () => (await import('./doctor-live.js')).checkLive(settings, flags.trace)};
	const checks = live ? liveChecks : machineChecks;
	const findings: Finding[] = [];
	for (const [check, perform] of Object.entries(checks)) {
		for (const finding of await Promise.resolve().then(perform).catch(failureOf(check))) {
			findings.push(finding);
			if (!flags.json) print(`${finding.result.padEnd(5)} ${finding.check.padEnd(8)} ${printable(finding.message)}`);
		}
	}

	if (flags.json) printJson(findings);
	const failed = findings.filter(({result}) => result === 'fail').map(({check}) => check);
	if (failed.length > 0) throw new LivecapError(`Needs fixing: ${failed.join(', ')}.`);
}
