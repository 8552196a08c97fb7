import {useEffect, useState, type ReactElement} from 'react';
import {snippetKinds, snippetOf} from '../../settings/snippets.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, dim, plain, warn, wrap} from '../screen/spans.js';
import {useKeys} from '../use-keys.js';
import {cycle, directionOf} from '../values.js';
import {ScrollPane} from './scroll-pane.js';

export function ExportPane(props: PanelProps): ReactElement {
	const {model, services, wording, onExport} = useSurroundings();
	const {provider} = model.settings;
	const [kind, setKind] = useState<string>(snippetKinds.includes(provider) ? provider : 'livecap');
	useKeys(key => directionOf(key) && setKind(current => cycle(snippetKinds, current, directionOf(key))));
	const {text, caveats} = snippetOf(kind, model.settings);
	useEffect(() => {
		services.copy(text);
		onExport(kind);
		model.say(wording.copied);
	}, [text, kind, model, services, wording, onExport]);

	const tabs = snippetKinds.map(name => (name === kind ? accent(`[${name}]`) : dim(` ${name} `)));
	const body = kind === 'livecap' ? wrap([plain(text)], props.width) : text.split('\n').map(line => [plain(line)]);
	return (
		<ScrollPane
			{...props}
			title={wording.export}
			aside={tabs}
			lines={[...caveats.flatMap(caveat => wrap([warn(wording.caveats[caveat])], props.width)), ...body]}
		/>
	);
}
