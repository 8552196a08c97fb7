import {useState, type ReactElement} from 'react';
import {targetKinds, targetLabels, targetOf, type TargetKind} from '../../outputs/delivery/target.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {bold, cell, dim, good, plain, rule, warn, wrap, wrapWithin, type Line} from '../screen/spans.js';
import {useCursor, useKeys, useLiveState} from '../use-keys.js';
import {Rows} from '../views/rows.js';
import {listLines} from './list.js';
import {Prompt} from './prompt.js';

const nameCells = 11;
const stateTones = {waiting: dim, sending: good, failing: warn};

/** The targets of `--send`: how each is doing, and a hidden prompt for another's link. */
export function TargetsPane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {width, height} = props;
	const words = wording.desk;
	const [adding, setAdding] = useState<TargetKind>();
	const [doomed, setDoomed] = useLiveState<string | undefined>(undefined);
	const [cursor, setCursor] = useCursor(model.targets.length + targetKinds.length, 0, !adding);
	useKeys(key => {
		const target = model.targets[cursor.current];
		if (key === 'enter' && !target) setAdding(targetKinds[cursor.current - model.targets.length]);
		// No letter removes a target, since a link that is pasted here by mistake would press it.
		if (key === 'enter' && target && target.name === doomed.current) model.send({type: 'unsend', name: target.name});
		setDoomed(key === 'enter' && !doomed.current ? target?.name : undefined);
	}, !adding);

	if (adding) {
		function submit(typed: string) {
			try {
				targetOf(adding ?? '', typed);
			} catch {
				throw new Error(words.notAnAddress);
			}

			setAdding(undefined);
			setCursor(model.targets.length);
			model.send({type: 'send', kind: adding ?? '', address: typed});
		}

		const below = wrap([dim(words.addressHelp[adding])], width);
		return <Prompt {...props} title={words.addressOf(targetLabels[adding])} isSecret below={below} submit={submit} />;
	}

	const rows: Line[] = [
		...model.targets.map(target => [
			...cell([bold(target.name)], nameCells),
			stateTones[target.state](words.targetState(target)),
		]),
		...targetKinds.map(kind => [plain(words.add(targetLabels[kind]))]),
	];
	const problem = doomed.current ? words.confirmRemove(doomed.current) : model.targets[cursor.current]?.problem;
	const why = problem ? wrapWithin([warn(problem)], width, 2) : [];
	const lines = [
		rule([bold(words.targets)], width),
		...listLines(rows, cursor.current, height - 1 - why.length),
		...why,
	];
	return <Rows width={width} height={height} lines={lines} />;
}
