// A stand-in for obs-websocket 5, from its protocol document and from what OBS 29 was measured to do with captions.
import {createHash} from 'node:crypto';
import {once} from 'node:events';
import {WebSocketServer} from 'ws';

const lostFrom = /[^ -_a-~¡¢£¤¥¦©«®°»½¿ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜßàáâãäåçèéêëìíîïñòóôõö÷øùúûü—‘’“”•℠™♪].*/u;

const digest = text => createHash('sha256').update(text).digest('base64');

export async function startObs(t, password) {
	const server = new WebSocketServer({host: '127.0.0.1', port: 0, handleProtocols: () => 'obswebsocket.json'});
	const obs = {
		captions: [],
		texts: [],
		connections: 0,
		isStreaming: true,
		inputs: {Words: 'text_ft2_source_v2', Camera: 'v4l2_input'},
	};
	function answer({requestType, requestData: {captionText, inputName, inputSettings, overlay}}) {
		if (requestType === 'SendStreamCaption') {
			if (!obs.isStreaming) return [501];
			const rows = Buffer.from(captionText).subarray(0, 128).toString().split('\n');
			obs.captions.push(rows.map(row => row.replace(lostFrom, '')).join('\n'));
			return [100];
		}

		if (!obs.inputs[inputName]) return [600];
		if (requestType === 'SetInputSettings') obs.texts.push(overlay ? inputSettings.text : 'the font was wiped');
		return [100, {inputKind: obs.inputs[inputName]}];
	}

	server.on('connection', socket => {
		const send = (op, d) => socket.send(JSON.stringify({op, d}));
		const [salt, challenge] = ['salt', `challenge${++obs.connections}`];
		send(0, {rpcVersion: 1, ...(password && {authentication: {salt, challenge}})});
		socket.on('message', bytes => {
			const {op, d} = JSON.parse(bytes);
			if (op === 1 && password && d.authentication !== digest(digest(password + salt) + challenge))
				return socket.close(4009);
			if (op === 1) return send(2, {negotiatedRpcVersion: 1});
			const [code, responseData] = answer(d);
			send(7, {requestId: d.requestId, requestStatus: {result: code === 100, code}, responseData});
		});
	});
	await once(server, 'listening');
	const hangUp = code => server.clients.forEach(socket => socket.close(code));
	t.after(() => server.close(server.clients.forEach(socket => socket.terminate())));
	return Object.assign(obs, {host: `127.0.0.1:${server.address().port}`, hangUp});
}
