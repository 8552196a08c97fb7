import {formatDuration, round} from '../common/numbers.js';
import {providerNamed, providers} from '../providers/catalog.js';
import {resolveSettings} from '../providers/resolve.js';
import {hourlyRate, usageStore} from '../settings/usage.js';
import {choose, numberWithin, parseArguments} from './arguments.js';
import {jsonFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

const about = `Shows connected time and estimated cost for each cloud provider.

  rate PROVIDER USD         Set the price of an hour, from now on
  reset [PROVIDER]          Start counting again`;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {usage: 'usage [rate|reset]', about, flags: jsonFlag, maxWords: 3});
	const store = usageStore(printNotice);
	const billed = providers.filter(({keyVariable}) => keyVariable).map(({name}) => name);
	const action = words[0] && choose('The action', words[0], ['rate', 'reset']);
	if (action === 'rate') {
		const provider = choose('The provider', words[1], billed);
		const rate = numberWithin('The hourly rate', (words[2] ?? '').replace('$', ''), {min: 0, max: 1000});
		await store.update(({usdPerHour}) => (usdPerHour[provider] = rate));
	} else if (action === 'reset') {
		const names = words[1] ? [choose('The provider', words[1], billed)] : billed;
		await store.update(({totals}) => names.forEach(name => delete totals[name]));
	}

	const usage = store.read();
	const rows = billed.map(provider => ({
		provider,
		connectedSeconds: round(usage.totals[provider]?.seconds ?? 0, 1),
		estimatedUsd: round(usage.totals[provider]?.usd ?? 0, 6),
		usdPerHour: hourlyRate(usage, resolveSettings({provider})),
		rateDate: provider in usage.usdPerHour ? undefined : providerNamed(provider).models[0].rateDate,
	}));
	if (flags.json) return printJson(rows);
	printTable([
		['PROVIDER', 'CONNECTED', 'ESTIMATE', 'RATE'],
		...rows.map(row => [
			row.provider,
			formatDuration(row.connectedSeconds),
			`$${row.estimatedUsd.toFixed(2)}`,
			`$${row.usdPerHour}/h${row.rateDate ? `, as of ${row.rateDate}` : ''}`,
		]),
	]);
	print(
		'\nA rate with a date is the list price of the default model. Other models and add-ons are charged at their own prices.',
	);
	print('The vendor’s bill is what counts. Set your own price with `livecap usage rate PROVIDER USD`.');
}
