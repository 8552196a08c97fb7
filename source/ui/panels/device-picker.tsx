import {useEffect, useState, type ReactElement} from 'react';
import type {Device} from '../../audio/capture/device.js';
import {silentDb} from '../../audio/frame.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {bold, cell, dim, rule} from '../screen/spans.js';
import {useKeys} from '../use-keys.js';
import {levelBar} from '../views/meters.js';
import {Rows} from '../views/rows.js';
import {listLines} from './list.js';
import {itemLines, usePicker, type Item} from './picker.js';

const settleMs = 150;
const levelEveryMs = 120;
const levelCells = 14;

/** Listens to a device once the highlight has rested on it. */
function useLevel(device: Device | undefined): number {
	const {services} = useSurroundings();
	const [levelDb, setLevelDb] = useState(silentDb);
	useEffect(() => {
		setLevelDb(silentDb);
		if (!device) return;
		const aborter = new AbortController();
		let loudestDb = silentDb;
		const listen = () => services.watchLevel(device, aborter.signal, db => (loudestDb = Math.max(loudestDb, db)));
		// A busy device just shows no level. Choosing it gives the reason.
		const start = setTimeout(() => void listen().catch(() => undefined), settleMs);
		const draw = setInterval(() => {
			setLevelDb(Math.round(loudestDb));
			loudestDb = silentDb;
		}, levelEveryMs);
		return () => {
			clearTimeout(start);
			clearInterval(draw);
			aborter.abort();
		};
	}, [device, services]);
	return levelDb;
}

function DeviceList({devices, width, height, close}: PanelProps & {devices: Device[]}): ReactElement {
	const {model, services, wording} = useSurroundings();
	const {name: stream, status, level} = model.stream;
	const items: Item[] = devices.map(({id, name, kind, isDefault}) => ({
		label: name,
		note: isDefault ? (kind === 'input' ? wording.default : wording.systemAudio) : '',
		isCurrent: name === status?.input,
		choose() {
			model.send({type: 'device', query: id, stream});
			if (model.streams.length === 1) void services.rememberDevice(id);
			close();
		},
	}));
	items.push({
		label: wording.demo,
		choose() {
			model.send({type: 'demo', stream});
			close();
		},
	});

	const highlighted = usePicker(items);
	// The input in use has its level already, and some hardware cannot be opened twice.
	const isInUse = items[highlighted]?.isCurrent;
	const heardDb = useLevel(isInUse ? undefined : devices[highlighted]);
	const meter = devices[highlighted]
		? levelBar(isInUse ? (level?.levelDb ?? silentDb) : heardDb, silentDb, levelCells)
		: [];
	const textCells = Math.min(60, width - levelCells - 2);
	const rows = itemLines(items, highlighted, width).map((row, index) =>
		index === highlighted ? [...cell(row, textCells), ...meter] : row,
	);
	const title = rule([bold(wording.devices)], width, devices.length === 0 ? [dim(wording.noDevices)] : []);
	return <Rows width={width} height={height} lines={[title, ...listLines(rows, highlighted, height - 1)]} />;
}

export function DevicePicker(props: PanelProps): ReactElement {
	const {services, wording} = useSurroundings();
	const [devices, setDevices] = useState<Device[]>();
	const refresh = () => void services.listDevices().then(setDevices);
	useEffect(refresh, [services]);
	useKeys(key => key === 'r' && refresh());
	if (devices) return <DeviceList {...props} devices={devices} />;
	return <Rows {...props} lines={[rule([bold(wording.devices)], props.width), [dim(wording.looking)]]} />;
}
