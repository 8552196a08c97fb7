import assert from 'node:assert/strict';
import {test} from 'node:test';
import {english} from '../../dist/ui/wording/english.js';
import {french} from '../../dist/ui/wording/french.js';
import {startZoom} from '../support/caption-services.js';
import {scratchFile, until} from '../support/cli.js';
import {renderConsole} from '../support/console.js';
import {openDesk} from '../support/desk.js';

async function openConsole(t, wording) {
	const desk = openDesk(t, {replaceFile: scratchFile('list.txt', 'a = b\n')});
	const view = await renderConsole(t, {columns: 60, rows: 16, wording});
	desk.view.report();
	await view.give(desk.events);
	desk.session.subscribe(event => view.model.take(event));
	async function press(...keys) {
		for (const key of keys) {
			await view.press(key);
			for (const command of view.commands.splice(0)) desk.session.send(command);
			await view.give();
			const rows = view.screen().split('\n');
			assert.ok(rows.length <= 16 && rows.every(row => row.length <= 60), view.screen());
		}
	}

	return {desk, view, press};
}

for (const wording of [english, french]) {
	const words = wording.desk;

	test(`F offers doubtful words first, holds still while speech goes on, and types over them (${wording.code})`, async t => {
		const {desk, view, press} = await openConsole(t, wording);
		desk.speak('Please welcome oak a four, our host.', {doubtful: ['oak', 'a']});
		desk.speak('Thanks to our host.');
		await press('F');
		desk.speak('More words.', {doubtful: ['More']});
		await press('right');
		assert.match(view.screen(), /› 00:01 \? Please welcome \[oak a four,]/);
		await press('enter', 'Okafor', '\t', '\t');
		assert.ok(view.screen().includes(`● ${words.scopes.saved}`), view.screen());
		await press('enter');
		desk.speak('Hello, oak a four.');
		await press('F', 'our ho', 'down', 'enter', 'backspace', 'backspace', 'pe', 'enter');
		assert.deepEqual(desk.texts(), [
			'Please welcome Okafor, our hope.',
			'Thanks to our host.',
			'More words.',
			'Hello, Okafor.',
		]);
		assert.match(view.screen(), /u undoes it|u pour annuler/);
		await press('u');
		assert.match(view.screen(), /Okafor, our host/);
	});

	test(`S says, R renames, and D adds and removes a target without showing its link (${wording.code})`, async t => {
		const {desk, view, press} = await openConsole(t, wording);
		const zoom = await startZoom(t);
		desk.speak('Hello.', {speaker: 'S1'});
		await press('R', 'down', 'enter', 'Amara', 'enter', 'S', 'quiet, please', '\t', 'enter');
		assert.match(view.screen(), new RegExp(`Amara: Hello[^]*\\[${words.operator}] quiet, please`));
		assert.equal(desk.view.mode, 'blank');
		assert.match(view.screen(), /screens are blank|écrans sont masqués/);
		await press('b');
		assert.doesNotMatch(view.screen(), /screens are blank|écrans sont masqués/);
		await press('D', 'enter', 'nonsense', 'enter');
		assert.ok(view.screen().includes(words.notAnAddress));
		await press(zoom.url);
		assert.doesNotMatch(view.screen(), /S3cr3t|127/);
		await press('enter');
		await until(() => desk.target('zoom').state === 'sending');
		await view.shows(new RegExp(`zoom +${words.targetState(desk.target('zoom'))}`));
		await press('enter', `${zoom.url}\r`, 'up');
		assert.equal(desk.target('zoom').state, 'sending');
		await press('enter', 'enter');
		assert.equal(desk.target('zoom'), undefined);
	});
}

test('a session that would ignore these keys is named as the cause', async t => {
	const view = await renderConsole(t);
	await view.press('F', 'u');
	assert.match(view.screen(), /earlier livecap/);
	assert.deepEqual(view.commands, []);
});
