import {UsageError} from '../common/errors.js';
import type {Settings} from './settings.js';

export function checkVocabularySize({vocabulary = []}: Settings, maxEntries: number, whose: string): void {
	if (vocabulary.length <= maxEntries) return;
	throw new UsageError(
		`The vocabulary has ${vocabulary.length} entries. Cut it to ${maxEntries}, the limit of ${whose}.`,
	);
}
