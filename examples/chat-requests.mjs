// Posts access requests, and what becomes of them, to a chat's incoming webhook.
// docs/access-requests.md shows how to run it.
import { readFile } from 'node:fs/promises';
import { connect, credsAuthenticator } from 'nats';

const { NATS_URL, NATS_CREDS, WEBHOOK_URL, SUBSCRIBER = 'chat-requests' } = process.env;

// Any user can write a reason, so it must not mention a channel, become a link or end its code span.
// A zero-width space breaks up mentions and addresses.
const REPLACEMENTS = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '`': "'", '@': '@\u200b', '/': '/\u200b' };
const plain = (text) => `\`${text.replace(/[&<>`@/]/g, (each) => REPLACEMENTS[each])}\``;

function messageFor(type, { metadata: { name }, spec, status }) {
  const place = spec.project ? `in ${plain(spec.project)}` : 'in all projects';
  const clusters = spec.clusters ? ` on ${plain(spec.clusters.join(', '))}` : '';
  const [who, what] = [plain(status.requester.name), `${plain(spec.role.name)} ${place}${clusters}`];
  const comment = status.comment ? `: ${plain(status.comment)}` : '';
  const minutes = Math.ceil(spec.durationSeconds / 60);
  switch (type) {
    case 'access-request.created':
      return `${who} requests ${what} for ${minutes} min: ${plain(spec.reason)}\nTo grant it: \`postern approve ${name}\``;
    case 'access-request.approved':
      return `${plain(status.closedBy)} approved ${what} for ${who} until ${status.binding.expiresAt}${comment}`;
    case 'access-request.denied':
      return `${plain(status.closedBy)} denied ${what} to ${who}${comment}`;
    case 'access-request.withdrawn':
    case 'access-request.expired':
      return `The request of ${who} for ${what} is ${status.state.toLowerCase()}`;
    default:
      return undefined;
  }
}

async function post(text) {
  const response = await fetch(WEBHOOK_URL, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ text, parse: 'none', unfurl_links: false }),
    signal: AbortSignal.timeout(10_000),
  });
  await response.arrayBuffer();
  if (!response.ok) throw new Error(`the webhook answered ${response.status}`);
}

const nats = await connect({
  servers: NATS_URL,
  authenticator: credsAuthenticator(await readFile(NATS_CREDS)),
  maxReconnectAttempts: -1,
  ignoreAuthErrorAbort: true,
});
const consumer = await nats.jetstream().consumers.get('POSTERN_EVENTS', SUBSCRIBER);

for await (const message of await consumer.consume()) {
  const { type, data } = message.json();
  try {
    const text = type.startsWith('access-request.') && messageFor(type, data.object);
    if (text) await post(text);
    message.ack();
  } catch (error) {
    console.error(`${data.object.metadata.name}: ${error.message}`);
    message.nak(Math.min(500 * message.info.redeliveryCount, 60_000));
  }
}
