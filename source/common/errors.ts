/** A failure the user can act on. The message names the cause and the next step, and is shown without a stack trace. */
export class LivecapError extends Error {
	override name = 'LivecapError';
}

/** A wrong flag or setting. The command line exits with 2. */
export class UsageError extends LivecapError {
	override name = 'UsageError';
}

/** Ends a command with the exit code of `cause`, whose message has already gone out as a notice. */
export class AlreadyReportedError extends Error {
	constructor(cause: Error) {
		super(cause.message, {cause});
	}
}

/** Also reads the `ErrorEvent`s that WebSocket clients reject with, and the cause that `fetch` hides. */
export function messageOf(error: unknown): string {
	if (error instanceof TypeError && error.cause) return messageOf(error.cause);
	const hasMessage = typeof error === 'object' && error !== null && 'message' in error && error.message;
	return hasMessage ? String(error.message) : (codeOf(error) ?? String(error));
}

export function codeOf(error: unknown): string | undefined {
	return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;
}

const fileProblems: Record<string, string> = {
	ENOENT: 'no such file or folder',
	ENOTDIR: 'part of the path is not a folder',
	EEXIST: 'a file is in the way',
	EISDIR: 'it is a folder',
	EACCES: 'permission denied',
	EPERM: 'permission denied',
	EROFS: 'the disk is read-only',
	ENOSPC: 'the disk is full',
	EMFILE: 'too many files are open',
	EDQUOT: 'the disk is full',
};

export const fileProblem = (error: unknown): string => fileProblems[codeOf(error) ?? ''] ?? messageOf(error);

/** The system could not read a file, which says nothing about what is in it. */
export class UnreadableError extends LivecapError {}

export const unreadable = (file: string, error: unknown): LivecapError =>
	new UnreadableError(`Cannot read ${file}: ${fileProblem(error)}. Check the path.`, {cause: error});
