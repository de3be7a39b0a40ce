import { EVENT_STREAM } from '@postern/contracts';

/** The subjects through which a client reads from a consumer of the events. `*` stands for any consumer. */
export const consumerApi = (consumer: string) =>
  [
    { name: 'info', subject: `$JS.API.CONSUMER.INFO.${EVENT_STREAM}.${consumer}`, replies: 'Singleton' },
    { name: 'next', subject: `$JS.API.CONSUMER.MSG.NEXT.${EVENT_STREAM}.${consumer}`, replies: 'Stream' },
    { name: 'ack', subject: `$JS.ACK.${EVENT_STREAM}.${consumer}.>`, replies: 'Singleton' },
  ] as const;

/**
 * An account that does not import this gets the server's own JetStream API, whose "not enabled" reply would race
 * with the replies that the account imports. Subscribers may not publish to it.
 */
export const ACCOUNT_INFO = { name: 'account', subject: '$JS.API.INFO', replies: 'Singleton' } as const;
