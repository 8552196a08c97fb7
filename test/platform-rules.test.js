// What differs by platform and is decided by a pure function, so that it can be checked on any of them.
import assert from 'node:assert/strict';
import {test} from 'node:test';
import {isLoopbackName} from '../dist/audio/capture/loopback-names.js';
import {whyNotBuilt} from '../dist/audio/capture/portaudio.js';
import {silenceAdvice} from '../dist/audio/input-health.js';
import {rankedAddresses} from '../dist/outputs/display/address.js';
import {defaultRouteIn} from '../dist/outputs/display/default-route.js';

test('Stereo Mix is known in Windows’ other languages, and a stereo microphone is not taken for it', () => {
	const mixes = [
		'Stereo Mix',
		'Stereomix',
		'Mixage stéréo',
		'Mezcla estéreo',
		'Missaggio stereo',
		'Mixagem estéreo',
		'Miks stereo',
		'Směšovač stereo',
		'Stereo Karışımı',
		'Стерео микшер',
		'立体声混音',
		'立體聲混音',
		'ステレオ ミキサー',
		'스테레오 믹스',
		'CABLE Output',
	];
	assert.deepEqual(
		mixes.filter(name => !isLoopbackName(`${name} (Realtek(R) Audio)`)),
		[],
	);
	assert.deepEqual(
		['Stereo Microphone', 'Microphone stéréo', 'Built-in Audio Analog Stereo', 'USB Mixer'].filter(isLoopbackName),
		[],
	);
});

test('the reason for having no PortAudio fits the machine', () => {
	assert.match(whyNotBuilt('/home/ann/my apps', {platform: 'linux', arch: 'x64'}), /path with a space/);
	assert.match(whyNotBuilt('/home/pi/my apps', {platform: 'linux', arch: 'arm64'}), /no build for 64-bit Arm/);
	assert.match(whyNotBuilt('C:\\Program Files', {platform: 'win32', arch: 'x64'}), /C\+\+ compiler/);
});

test('silence on macOS is put down to the microphone permission', () => {
	assert.match(silenceAdvice('darwin'), /^Most likely .*Privacy & Security/);
	assert.doesNotMatch(silenceAdvice('linux'), /Privacy/);
});

test('the audience link prefers the default route’s address to a VPN’s or WSL’s', () => {
	const tables = {
		linux: [
			'Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask\t\tMTU\tWindow\tIRTT',
			'tun0\t00000000\t0100080A\t0003\t0\t0\t0\t00000080\t0\t0\t0',
			'wsl\t00000000\t0100A8C0\t0003\t0\t0\t1000\t00000000\t0\t0\t0',
			'wifi\t00000000\t0101A8C0\t0003\t0\t0\t600\t00000000\t0\t0\t0',
		],
		darwin: ['   route to: default', '    gateway: 192.168.1.1', '  interface: wifi'],
		win32: [
			'Destination réseau    Masque réseau  Adr. passerelle   Adr. interface Métrique\r',
			'          0.0.0.0        128.0.0.0         10.8.0.1         10.8.0.2      5\r',
			'          0.0.0.0          0.0.0.0      192.168.1.1     192.168.1.20     35\r',
			'          0.0.0.0          0.0.0.0     Auf Verbindung     172.20.0.1    281\r',
		],
	};
	const at = (address, internal = false) => [
		{family: 'IPv6', address: 'fe80::1'},
		{family: 'IPv4', address, internal},
	];
	const interfaces = {lo: at('127.0.0.1', true), tun0: at('10.8.0.2'), wsl: at('172.20.0.1'), wifi: at('192.168.1.20')};
	for (const [platform, lines] of Object.entries(tables)) {
		const route = defaultRouteIn(lines.join('\n'), platform);
		assert.deepEqual(rankedAddresses(interfaces, route), ['192.168.1.20', '10.8.0.2', '172.20.0.1'], platform);
	}

	assert.equal(rankedAddresses(interfaces, defaultRouteIn('', 'linux')).length, 3);
});
