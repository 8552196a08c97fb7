import {listDevices, NoInputError, systemDevice} from '../audio/capture/devices.js';
import {parseArguments} from './arguments.js';
import {jsonFlag} from './shared-flags.js';
import {print, printJson, printTable} from './terminal.js';

export async function run(argv: string[]): Promise<void> {
	const about = 'Lists the inputs. --device takes an id or any part of a name.';
	const {flags} = parseArguments(argv, {usage: 'devices', about, flags: jsonFlag});
	const all = await listDevices();
	const system = systemDevice(all);
	const devices = all.map(({id, name, kind, channels, sampleRateHz}, index) => ({
		id,
		name,
		kind,
		isDefault: index === 0 && kind === 'input',
		isSystem: id === system?.id,
		channels,
		sampleRateHz,
	}));
	if (flags.json) return printJson(devices);
	if (devices.length === 0) return print(new NoInputError().message);
	const rows = devices.map(({id, name, channels, sampleRateHz, isDefault, isSystem}) => [
		name,
		isDefault ? 'default' : isSystem ? 'system' : '',
		`${channels} ch, ${sampleRateHz} Hz`,
		id,
	]);
	printTable([['NAME', '', 'FORMAT', 'ID'], ...rows]);
}
