import {Box, useStdout} from 'ink';
import {useEffect, useReducer, useSyncExternalStore, type ReactElement} from 'react';
import {SurroundingsContext, useSurroundings, type Size, type Surroundings} from './context.js';
import {mainKeys, quit} from './main-keys.js';
import {keyPanel, panels, type Panel} from './panels/index.js';
import {plain} from './screen/spans.js';
import {KeyListeners, useKeyboard, useKeys, useLiveState} from './use-keys.js';
import {Footer, messageLines} from './views/footer.js';
import {LanesPane} from './views/lanes-pane.js';
import {Meters} from './views/meters.js';
import {PartialPane} from './views/partial-pane.js';
import {Rows} from './views/rows.js';
import {Scoreboard, scoreboardRows} from './views/scoreboard.js';
import {StatusBar} from './views/status-bar.js';
import {Timeline, timelineRows} from './views/timeline.js';
import {TranscriptPane} from './views/transcript-pane.js';

const smallest: Size = {width: 44, height: 10};
const minTranscriptRows = 4;

function useTerminalSize(): Size {
	const {stdout} = useStdout();
	const [, redraw] = useReducer((count: number) => count + 1, 0);
	useEffect(() => {
		stdout.on('resize', redraw);
		return () => void stdout.off('resize', redraw);
	}, [stdout]);
	return {width: stdout.columns || 80, height: stdout.rows || 24};
}

/** Shares out the rows left by the status bar and the footer. The timeline gives way first, then the partial. */
function planRows(freeRows: number, streamCount: number, laneCount: number, wantedRows: number) {
	const meters = Math.min(streamCount, Math.max(1, Math.floor(freeRows / 4)));
	const isRoomy = freeRows >= 24;
	// Lanes show their partials inside their transcripts, and a scoreboard in place of the timeline.
	const partialRows = laneCount > 1 ? 0 : freeRows >= 17 ? 3 : 2;
	const turnRows = laneCount > 1 ? scoreboardRows(laneCount) : timelineRows;
	const spare = freeRows - meters - wantedRows;
	const partial = spare >= partialRows ? partialRows : 0;
	const timeline = spare - partial >= turnRows ? turnRows : 0;
	const gap = Number(isRoomy && spare - partial - timeline >= 3);
	return {meters, partial, timeline, gap, main: freeRows - meters - partial - timeline - (partial ? 3 : 2) * gap};
}

function Screen(): ReactElement {
	const surroundings = useSurroundings();
	const {model, wording, detach} = surroundings;
	useSyncExternalStore(model.subscribe, model.getVersion);
	const size = useTerminalSize();
	const [opened, setPanel] = useLiveState<Panel | undefined>(undefined);
	const panel = opened.current;

	const {notice: latest, lane, stream} = model;
	const lacksKey = latest?.code === 'no_key' && latest.lane === lane.name && stream.status?.state === 'failed';
	useEffect(() => {
		if (lacksKey) setPanel(keyPanel);
	}, [lacksKey]);

	function act(key: string) {
		const next = panels.find(candidate => candidate.key === key);
		if (next?.needsDisplay && !model.display?.url) return model.say(wording.noDisplay);
		if (next?.needsDesk && !model.desk) return model.say(wording.desk.missing, 'warning');
		if (next) setPanel(next === opened.current && key !== 'r' ? undefined : next);
		mainKeys.get(key)?.(surroundings);
	}

	useKeys(key => {
		// A key that arrives together with the one that opens a panel was not meant for the main screen.
		const shares = opened.current?.shares ?? 'all';
		if (key === 'ctrl-c') quit(surroundings);
		else if (key === 'escape') setPanel(undefined);
		else if (shares === 'all' || (shares === 'quit' && (key === 'q' || key === opened.current?.key))) act(key);
	});

	if (size.width < smallest.width || size.height < smallest.height)
		return <Rows width={size.width - 1} lines={[[plain(wording.tooSmall)]]} />;
	const width = size.width - 2;
	const notice = messageLines(model, wording, width);
	const laneCount = model.lanes.length;
	const rows = planRows(
		size.height - 3 - notice.length,
		model.streams.length,
		laneCount,
		panel?.wantedRows ?? minTranscriptRows,
	);
	const [Transcripts, Turns] = laneCount > 1 ? [LanesPane, Scoreboard] : [TranscriptPane, Timeline];
	const firstMeter = Math.max(0, model.streams.indexOf(model.stream) - rows.meters + 1);
	const {hints} = wording;
	const mainHints = [
		...(model.display?.url ? hints.audience : []),
		...(model.display && model.desk ? hints.desk : []),
		...(laneCount > 1 ? hints.lanes : []),
		...hints.main,
	];
	return (
		<Box flexDirection="column" paddingLeft={1}>
			<StatusBar width={width} />
			<Meters width={width} streams={model.streams.slice(firstMeter, firstMeter + rows.meters)} />
			<Box flexDirection="column" marginTop={rows.gap} gap={rows.gap}>
				{panel ? (
					<panel.Component width={width} height={rows.main} close={() => setPanel(undefined)} forward={act} />
				) : (
					<Transcripts width={width} height={rows.main} />
				)}
				{rows.partial > 0 && <PartialPane width={width} height={rows.partial} />}
				{rows.timeline > 0 && <Turns width={width} />}
			</Box>
			<Footer
				width={width}
				notice={notice}
				hints={panel ? (panel.hints ? hints[panel.hints] : []) : mainHints}
				always={panel ? hints.close : detach ? hints.attached : hints.always}
			/>
		</Box>
	);
}

export function App({surroundings}: {surroundings: Surroundings}): ReactElement {
	return (
		<SurroundingsContext value={surroundings}>
			<KeyListeners value={useKeyboard(surroundings.hasKeyboard)}>
				<Screen />
			</KeyListeners>
		</SurroundingsContext>
	);
}
