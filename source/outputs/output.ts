/** A subscriber to a session. */
export type Output = {
	/** Called once all outputs are listening, so that what it says reaches them. */
	announce?(): void;
	/** Called after the session's last event. */
	close(): Promise<void> | void;
};
