import fs from 'node:fs';
import {createRequire} from 'node:module';
import {chromium} from 'playwright-core';
import {findTool} from './needs.js';

export const launchChromium = () =>
	chromium.launch({executablePath: findTool('chromium'), args: ['--disable-gpu', '--disable-quic']});

export async function axeViolations(page) {
	await page.evaluate(fs.readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
	return (await page.evaluate(() => window.axe.run())).violations;
}
