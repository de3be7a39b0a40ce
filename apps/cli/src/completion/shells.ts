export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

/** The hidden command that the scripts run for each Tab. It prints `files`, or `words` and then one a line. */
export const COMPLETE_COMMAND = '__complete';
