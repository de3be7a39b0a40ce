// Builds the scenarios that `compare` and `itDiffers` run on both servers.
import { stringify } from 'yaml';
import { meaningOf } from '../meaning.js';
import { KINDS } from './kinds.js';

export const YAML = 'application/yaml';
export const JSON_PATCH = 'application/json-patch+json';
export const MERGE_PATCH = 'application/merge-patch+json';
export const STRATEGIC_PATCH = 'application/strategic-merge-patch+json';

/** The name of a long account is cut, together with the word after it. */
const GENERATED_SECRET = /-(token|dockercfg)-\w{5}$|^\w{63}$/;

/**
 * A body is an object's fields, or a function that gets the object's name and its stored form, and returns all that
 * is sent. The options are the `query`, the content `type`, and the fields that are `stored` beforehand (null for
 * no object). Each scenario returns the meaning of the response, and what is stored afterwards.
 */
export function scenariosOf(servers) {
  let namespace;
  let count = 0;
  beforeAll(async () => (namespace = await servers.namespace()));

  function scenarioOf(
    method,
    kind,
    body,
    { query = '', type = 'application/json', stored = method === 'POST' ? null : {} } = {},
  ) {
    const name = `written-${++count}`;
    const objectOf = (fields) => ({
      ...KINDS[kind].fields,
      ...fields,
      metadata: { name, ...fields?.metadata },
    });
    return async ({ admin }) => {
      const path = KINDS[kind].path(namespace);
      const previous = stored && (await admin.create(path, objectOf(stored)));
      const given =
        typeof body === 'function' ? body(name, previous) : method === 'PATCH' ? body : objectOf(body);
      const sent = type === YAML && typeof given !== 'string' ? stringify(given) : given;
      const url = method === 'POST' ? path : `${path}/${name}`;
      const response = await admin.send(method, `${url}?${query}`, sent, { 'content-type': type });
      const { status, body: after } = await admin.get(`${path}/${name}`);
      return {
        ...meaningOf({ ...response, body: withoutGenerated(response.body) }),
        ...(status === 200 && { stored: meaningOf({ ...response, body: withoutGenerated(after) }).body }),
        ...(previous && { changed: after.metadata?.resourceVersion !== previous.metadata.resourceVersion }),
      };
    };
  }

  return {
    namespace: () => namespace,
    create: (kind, body, options?) => scenarioOf('POST', kind, body, options),
    update: (kind, body, options?) => scenarioOf('PUT', kind, body, options),
    patch: (kind, type, body, options?) => scenarioOf('PATCH', kind, body, { type, ...options }),
  };
}

/** Only Postern gives a service account secrets, and only Kubernetes gives a namespace finalizers. */
function withoutGenerated(object) {
  if (object?.kind === 'Namespace') return { ...object, spec: {} };
  if (object?.kind !== 'ServiceAccount') return object;
  const own = (references = []) => references.filter(({ name }) => !GENERATED_SECRET.test(name));
  return { ...object, secrets: own(object.secrets), imagePullSecrets: own(object.imagePullSecrets) };
}

/** Narrows a scenario's result to what a deliberate difference is about. */
export const only = (select, scenario) => async (side) => select(await scenario(side));
export const statusOf = (scenario) => only(({ status }) => status, scenario);
/** For a refusal in which one server also names the field around the wrong one, or the fields within it. */
export const anyCauses = (scenario) => only(({ fields, ...rest }) => rest, scenario);

/** A test for each row of `[title, status, scenario]`. The status shows that the row tests what it is meant to. */
export function itAgrees(servers, rows) {
  for (const [title, status, scenario] of rows)
    it(`${title}: ${status}`, async () => expect((await servers.compare(scenario)).status).toBe(status));
}
