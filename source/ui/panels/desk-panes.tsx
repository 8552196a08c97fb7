import {useState, type ReactElement} from 'react';
import {titleOf, voicesIn} from '../../desk/renaming.js';
import {maxMessageLength} from '../../desk/typed-text.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {useKeys, useLiveState} from '../use-keys.js';
import {choiceLine} from './list.js';
import {Picker} from './picker.js';
import {Prompt} from './prompt.js';

export function SayPane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const words = wording.desk;
	const [blanks, setBlanks] = useLiveState(false);
	const canBlank = model.display !== undefined && model.display.mode !== 'blank';
	useKeys(key => key === 'tab' && canBlank && setBlanks(!blanks.current));

	function submit(text: string) {
		// It is refused here, where what was typed can still be shortened.
		if ([...text].length > maxMessageLength) throw new Error(words.tooLong(maxMessageLength));
		props.close();
		model.send({type: blanks.current ? 'blank' : 'say', text});
	}

	const below = canBlank ? [choiceLine(words.sayWays, Number(blanks.current))] : [];
	return <Prompt {...props} title={words.say} below={below} submit={submit} />;
}

export function RenamePane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const words = wording.desk;
	const {transcript, streams} = model.main;
	const [voices] = useState(() => voicesIn(transcript, [...streams.keys()]));
	const [from, setFrom] = useState<string>();
	if (from === undefined) {
		const items = [...new Map(voices.map(voice => [titleOf(transcript, voice), voice]))].map(
			([label, {speaker, stream}]) => {
				const finals = transcript.passages.flatMap(passage => passage.finals);
				const said = finals
					.filter(final => final.stream === stream && (!speaker || final.speaker === speaker))
					.slice(-8);
				const sample = said
					.map(({text}) => text)
					.join(' ')
					.slice(-30);
				return {
					label,
					note: `${speaker ? words.speaker : words.input}${sample && ` · …${sample}`}`,
					choose: () => setFrom(label),
				};
			},
		);
		return <Picker {...props} title={words.rename} items={items} />;
	}

	function submit(to: string) {
		props.close();
		model.send({type: 'rename', from: from ?? '', to});
	}

	return <Prompt {...props} title={words.newName(from)} submit={submit} />;
}
