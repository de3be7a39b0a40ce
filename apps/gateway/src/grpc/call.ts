import type { Caller } from '../authentication/gate.js';

/** A call that has passed the gate. */
export interface Call {
  caller: Caller;
  /** Passes the gate again, and with it the read barrier. */
  readmit: () => Promise<Caller>;
}
