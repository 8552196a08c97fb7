import {failure} from '../../common/notice.js';
import {providerNamed} from '../../providers/catalog.js';
import {ModelHost} from '../../models/host.js';
import {endingText} from '../../settings/differences.js';
import {keepHearing} from '../../tuning/kept-runs.js';
import {secondsOf} from '../../tuning/plan.js';
import {hear, LinkError, type Hearing, type Run} from '../../tuning/run.js';
import {makeRuns} from '../../tuning/schedule.js';
import type {Progress} from './progress.js';

type Work = {doing: string; hearings: Map<Run, Hearing>; progress: Progress; signal: AbortSignal};

/** Makes these runs and adds each to `hearings` as it finishes. One that fails is reported, and the rest go on. */
export async function work(runs: readonly Run[], {doing, hearings, progress, signal}: Work): Promise<void> {
	const totalSeconds = secondsOf(runs);
	// Each worker keeps its model loaded from one run to the next.
	const hosts: ModelHost[] = [];
	let heardSeconds = 0;
	let doneCount = 0;

	function onAudio(seconds: number) {
		heardSeconds += seconds;
		const count = runs[0]?.timing === 'live' ? `, ${doneCount} of ${runs.length} runs done` : '';
		progress.show(doing + count, heardSeconds / totalSeconds);
	}

	async function make(run: Run, worker: number) {
		const {notify} = progress;
		const hearing = await hear(run, {models: (hosts[worker] ??= new ModelHost()), signal, notify, onAudio});
		if (!hearing) return;
		hearings.set(run, hearing);
		if (run.timing === 'live') keepHearing(run, hearing, notify);
		doneCount++;
		onAudio(0);
	}

	function onFailure({settings, recording}: Run, error: Error) {
		const which = `${providerNamed(settings.provider).label} at ${endingText(settings)}`;
		const lead =
			error instanceof LinkError && error.hadBegun ? `The run of ${recording.name} on ${which} is left out. ` : '';
		progress.notify(failure('provider_failed', lead + error.message));
	}

	try {
		await makeRuns(runs, {make, onFailure, signal});
	} finally {
		await Promise.all(hosts.map(async host => host.close()));
		progress.clear();
	}
}
