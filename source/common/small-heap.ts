import v8 from 'node:v8';

// V8 prints an error for a flag that it does not know, and no later version has been tried.
const lastKnownV8 = 13;

/**
 * Has garbage collected sooner. Where memory is plentiful, V8 lets a long session's heap grow to several times what it
 * holds. The library must not call this, since its process belongs to another program.
 */
export function keepHeapSmall(): void {
	if (Number.parseInt(process.versions.v8, 10) > lastKnownV8) return;
	v8.setFlagsFromString('--semi-space-growth-factor=1');
	v8.setFlagsFromString('--heap-growing-percent=30');
	// Kept words are scattered among garbage, and hold on to half-empty pages. This has those pages compacted.
	v8.setFlagsFromString('--optimize-for-size');
}
