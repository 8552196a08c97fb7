// Runs OBS with no screen, sends it a session's captions, and prints what can be read back. For obs.platform.js.
import {execFileSync, spawn} from 'node:child_process';
import {once} from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {ObsLink} from '../../dist/outputs/delivery/obs-link.js';
import {livecap, start, until} from './cli.js';
import {useScriptedModel} from './scripted-model.js';
import {say} from './speech.js';

const [folder] = process.argv.slice(2);
const [password, framesPerSecond] = ['a pass/word', 10];

const ini = sections =>
	Object.entries(sections)
		.flatMap(([name, values]) => [`[${name}]`, ...Object.entries(values).map(entry => entry.join('='))])
		.join('\n');

const files = {
	'global.ini': ini({
		General: {FirstRun: true, LastVersion: 486_539_266, EnableAutoUpdates: false, ConfirmOnExit: false},
		Basic: {Profile: 'test', ProfileDir: 'test', SceneCollection: 'test', SceneCollectionFile: 'test'},
		BasicWindow: {PreviewEnabled: false, SysTrayEnabled: false},
		OBSWebSocket: {
			FirstLoad: false,
			ServerEnabled: true,
			AlertsEnabled: false,
			AuthRequired: true,
			ServerPassword: password,
		},
	}),
	'basic/profiles/test/basic.ini': ini({
		General: {Name: 'test'},
		Video: {BaseCX: 640, BaseCY: 180, OutputCX: 128, OutputCY: 36, FPSType: 1, FPSInt: framesPerSecond},
		SimpleOutput: {VBitrate: 200, StreamEncoder: 'x264', Preset: 'ultrafast'},
	}),
	'basic/profiles/test/service.json': JSON.stringify({
		type: 'rtmp_custom',
		settings: {server: 'rtmp://127.0.0.1/live', key: 'test'},
	}),
	'basic/scenes/test.json': JSON.stringify({
		name: 'test',
		current_scene: 'Scene',
		sources: [{id: 'scene', name: 'Scene', settings: {items: []}}],
	}),
};
for (const [name, text] of Object.entries(files)) {
	const file = path.join(folder, '.config/obs-studio', name);
	fs.mkdirSync(path.dirname(file), {recursive: true});
	fs.writeFileSync(file, text);
}

const nowhere = `unix:path=${folder}/none`;
const env = {
	PATH: process.env.PATH,
	HOME: folder,
	XDG_RUNTIME_DIR: folder,
	LIBGL_ALWAYS_SOFTWARE: '1',
	LP_NUM_THREADS: '1',
	QT_QPA_PLATFORM: 'xcb',
	DBUS_SESSION_BUS_ADDRESS: nowhere,
	PULSE_SERVER: `unix:${folder}/none`,
};
const run = (program, words, stdout = 'ignore') =>
	spawn(program, words.split(' '), {cwd: folder, env, stdio: ['ignore', stdout, 'ignore']});
const ffmpeg = words => execFileSync('ffmpeg', ['-v', 'error', ...words.split(' ')], {cwd: folder, encoding: 'utf8'});

// With no socket file, the screen can be reached only from this network.
const screen = run('Xvfb', '-displayfd 1 -screen 0 800x600x24 -nolisten tcp -nolisten unix', 'pipe');
env.DISPLAY = `:${String(await once(screen.stdout, 'data')).trim()}`;
const receiver = run('ffmpeg', '-listen 1 -i rtmp://127.0.0.1:1935/live/test -c copy stream.flv');
run('obs', '--multi --disable-updater --disable-missing-files-check');

let link;
await until(() =>
	(link = new ObsLink({url: 'ws://127.0.0.1:4455', password}, () => {})).identify().then(
		() => true,
		() => false,
	),
);
const ask = async (type, data = {}) => (await link.request(type, data)).data;
const inputName = 'Live words';
await until(
	async () =>
		(await link.request('CreateInput', {sceneName: 'Scene', inputName, inputKind: 'text_ft2_source_v2'})).code === 100,
);
// Port 1935 is 078F in this table, and 0A is listening. To connect and see would use up the receiver's one connection.
await until(() => /:078F \S+ 0A/.test(fs.readFileSync('/proc/net/tcp', 'utf8')));
await ask('StartStream');
await until(async () => (await ask('GetStreamStatus')).outputActive);
const textInSource = async () =>
	(await ask('GetInputSettings', {inputName})).inputSettings.text?.replaceAll('\n', ' ') ?? '';
const picture = async () => (await ask('GetSourceScreenshot', {sourceName: 'Scene', imageFormat: 'png'})).imageData;

/** Waits on the stream's own clock, for longer than livecap leaves between two captions. */
async function streamGoesOn() {
	const {outputTotalFrames: from} = await ask('GetStreamStatus');
	await until(async () => (await ask('GetStreamStatus')).outputTotalFrames > from + 4 * framesPerSecond);
}

useScriptedModel();
const emptyPicture = await picture();
const targets = ['--send', 'obs=ws://127.0.0.1', '--send', `obs=ws://127.0.0.1?source=${inputName}`];
const session = start(['-', ...targets], {home: folder, env: {LIVECAP_SEND_OBS_PASSWORD: password}});
const command = (...words) => livecap(words, {home: folder});
await until(async () => /obs +sending[^]*obs-2 +sending/.test((await command('status')).stdout));
session.child.stdin.write(encodeS16le(say([0], 3)));
await session.shows(/demo/);
await streamGoesOn();
await command('blank', 'Un cœur… à 5 €, déjà ici.');
session.child.stdin.write(encodeS16le(say([1], 3)));
await session.shows(/machine/);
await streamGoesOn();
const seen = {
	sourceText: await textInSource(),
	hasPicture: (await picture()) !== emptyPicture,
	status: (await command('status')).stdout,
};
session.child.stdin.end();
await session.done;
await streamGoesOn();
const sourceTextAtEnd = await textInSource();
await Promise.all([ask('StopStream'), once(receiver, 'exit')]);

// ffmpeg 5.1 finds the captions only once the video has been taken out of its container and put in another.
ffmpeg('-i stream.flv -an -c copy stream.h264');
ffmpeg(`-r ${framesPerSecond} -i stream.h264 -c copy stream.mp4`);
const cues = ffmpeg('-f lavfi -i movie=stream.mp4[out0+subcc] -map 0:1 -c:s text -f srt -').split(/\r?\n\r?\n/);
const captions = cues.map(cue => cue.split(/\r?\n/).slice(2).join(' '));
process.stdout.write(JSON.stringify({...seen, sourceTextAtEnd, captions}), () => process.exit());
