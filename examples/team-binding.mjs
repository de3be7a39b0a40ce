// Gives the group TEAM the role `view` in each new project. docs/events.md shows how to run it.
import { readFile } from 'node:fs/promises';
import { connect, credsAuthenticator } from 'nats';

const { NATS_URL, NATS_CREDS, API_URL, API_TOKEN, TEAM, SUBSCRIBER = 'team-binding' } = process.env;

async function bindTeam(project) {
  const response = await fetch(
    `${API_URL}/apis/rbac.authorization.k8s.io/v1/namespaces/${project}/rolebindings`,
    {
      method: 'POST',
      headers: { authorization: `Bearer ${API_TOKEN}`, 'content-type': 'application/json' },
      body: JSON.stringify({
        apiVersion: 'rbac.authorization.k8s.io/v1',
        kind: 'RoleBinding',
        metadata: { name: `${TEAM}-view` },
        roleRef: { kind: 'ClusterRole', name: 'view' },
        subjects: [{ kind: 'Group', name: TEAM }],
      }),
    },
  );
  const { message } = await response.json();
  // An event may come twice (409), or after its project has gone (404).
  if (![201, 404, 409].includes(response.status)) throw new Error(message);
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
    if (type === 'project.created') await bindTeam(data.object.metadata.name);
    message.ack();
  } catch (error) {
    console.error(`${data.object.metadata.name}: ${error.message}`);
    message.nak(2000);
  }
}
