import type { Subscription } from './subscription.js';

/** A watch, or a gRPC stream of events. */
export interface Stream<Message> {
  /** Whoever opens a stream must end this. */
  subscription: Subscription;
  /**
   * Throws what ends the stream, unless that is only its time. Empty each batch as it is sent:
   * a generator that waits for the next change still holds what it gave last.
   */
  messages: AsyncIterable<Message[]>;
}
