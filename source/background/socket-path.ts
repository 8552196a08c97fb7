import {createHash} from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {fileProblem, LivecapError, UsageError} from '../common/errors.js';
import {dataPath} from '../common/paths.js';

export const defaultRoom = 'default';

const maxRoomLength = 32;
const maxRoomBytes = 32;
// A socket's whole path must fit in about 100 bytes.
const maxFolderBytes = 60;
const pipeFolder = '\\\\.\\pipe\\';

const homeId = () => createHash('sha256').update(dataPath()).digest('hex').slice(0, 12);

export function checkRoomName(room: string): void {
	if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._・\p{Join_Control}-]*$/u.test(room) && [...room].length <= maxRoomLength) return;
	throw new UsageError(`--name takes up to ${maxRoomLength} letters, digits, spaces and hyphens, such as main-hall.`);
}

/**
 * The name of a room's socket. A room name that is too long in bytes becomes `_` and a hash, which cannot clash with
 * another room, since no room name starts with `_`.
 */
function socketName(room: string): string {
	if (/^_[\da-f]{24}$/.test(room)) return room;
	checkRoomName(room);
	const name = room.normalize('NFC');
	return Buffer.byteLength(name) <= maxRoomBytes
		? name
		: `_${createHash('sha256').update(name).digest('hex').slice(0, 24)}`;
}

function socketFolder(): string {
	// Not XDG_RUNTIME_DIR: that is removed at logout, which is just when a background session matters.
	const usual = dataPath('run');
	return process.platform === 'win32' || Buffer.byteLength(usual) <= maxFolderBytes
		? usual
		: path.join('/tmp', `livecap-${os.userInfo().uid}-${homeId()}`);
}

/** The folder is what keeps other users out, so one that is not ours alone is never used. */
function checkOwned(folder: string): void {
	const stats = fs.lstatSync(folder);
	if (!stats.isDirectory() || stats.uid !== process.getuid?.()) {
		throw new LivecapError(`${folder} belongs to another user. Run livecap as that user, or set LIVECAP_HOME.`);
	}
}

export function prepareSocketFolder(): void {
	const folder = socketFolder();
	try {
		fs.mkdirSync(folder, {recursive: true, mode: 0o700});
		if (process.platform === 'win32') return;
		checkOwned(folder);
		fs.chmodSync(folder, 0o700);
	} catch (error) {
		if (error instanceof LivecapError) throw error;
		throw new LivecapError(`Cannot create ${folder}: ${fileProblem(error)}. Set LIVECAP_HOME to a writable folder.`);
	}
}

/**
 * Where a room is reached. A Windows pipe is no file, and not every Windows can list pipes. So a `marker` file stands
 * where the socket would, and holds the token that the pipe asks for.
 */
export type Endpoint = {path: string; marker?: string};

function endpointNamed(name: string): Endpoint {
	const file = path.join(socketFolder(), name);
	if (process.platform === 'win32') return {path: `${pipeFolder}livecap-${homeId()}-${name}`, marker: file};
	if (fs.existsSync(socketFolder())) checkOwned(socketFolder());
	return {path: file};
}

export const endpointOf = (room: string): Endpoint => endpointNamed(`${socketName(room)}.sock`);

/** A session in a terminal of its own is found by its process, so that it takes no name from a background session. */
export const foregroundEndpoint = (pid: number | string): Endpoint => endpointNamed(`${pid}.desk`);

function listEnding(ending: string): string[] {
	const names = fs.existsSync(socketFolder()) ? fs.readdirSync(socketFolder()) : [];
	return names
		.filter(name => name.endsWith(ending))
		.map(name => name.slice(0, -ending.length))
		.sort();
}

/** The `socketName` of each room that has one. Some may be stale. */
export const listRooms = (): string[] => listEnding('.sock');

export const listForegroundPids = (): string[] => listEnding('.desk');
