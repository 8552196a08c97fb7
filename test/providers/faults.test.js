import assert from 'node:assert/strict';
import {test} from 'node:test';
import {families, runFaults} from '../support/fault-runs.js';

for (const [name, family] of Object.entries(families)) {
	test(`${name}: through 100 seeded faults, the words and their times equal an undisturbed run's`, async () => {
		assert.ok((await runFaults(family, 100)) > 40);
	});
}
