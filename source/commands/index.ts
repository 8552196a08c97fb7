type Load = () => Promise<{run: (argv: string[]) => Promise<void>}>;

export const loadRun: Load = async () => import('./run/run.js');

/** Each command's module is loaded only when the command is used, which keeps start-up quick. */
export const commands = new Map<string, Load>([
	['run', loadRun],
	['attach', async () => import('./attach.js')],
	['blank', async () => import('./operating/blank.js')],
	['config', async () => import('./config.js')],
	['devices', async () => import('./devices.js')],
	['doctor', async () => import('./doctor.js')],
	['engine', async () => import('./engine.js')],
	['export', async () => import('./export.js')],
	['fix', async () => import('./operating/fix.js')],
	['keys', async () => import('./keys.js')],
	['models', async () => import('./models/models.js')],
	['rename', async () => import('./operating/rename.js')],
	['say', async () => import('./operating/say.js')],
	['send', async () => import('./operating/send.js')],
	['serve', async () => import('./serve.js')],
	['sessions', async () => import('./sessions.js')],
	['status', async () => import('./status.js')],
	['stop', async () => import('./stop.js')],
	['triggers', async () => import('./triggers.js')],
	['tune', async () => import('./tune/tune.js')],
	['usage', async () => import('./usage.js')],
	['voices', async () => import('./voices.js')],
]);

export const overview = `Live transcription in the terminal.

  livecap [FILE | URL | -]  A microphone, a recording, a feed or stdin
  --demo                    The bundled sample
  --device NAME|system      An input; repeat as Label=NAME for several
  --provider NAME           local (default), speechmatics, assemblyai, deepgram
  --silence-trigger S       Silence that ends an utterance (default 0.7)
  --max-delay S             Longest time from a word to its final (default 2)
  --compare KEY=VALUE,...   Run other settings beside these, on the same audio
  --format text|jsonl|srt|vtt   Write to stdout, with no console
  --display                 Serve a caption page for an audience
  --background              Keep captioning when the terminal goes

Set up     devices, doctor, keys, models, voices, config
Tune       tune FILE...
Venue      attach, status, stop, sessions, export, usage
Operate    fix, say, rename, blank, send
Integrate  triggers, serve (Kaption), engine (auto-caption)

\`livecap run --help\` lists every flag; \`livecap COMMAND --help\` explains each.`;
