/** Calls of the API for access requests. */
import { answer } from './objects.js';

export const REQUESTS = '/apis/postern.io/v1/accessrequests';

/** `role` is a cluster role's name, or `Role/name`. Without a project, the request is cluster-wide. */
export function requestBody(role, project, fields) {
  const [name, kind] = role.split('/').reverse();
  const place = project ? { project } : { clusterWide: true };
  return {
    spec: { role: { kind, name }, ...place, durationSeconds: 3600, reason: 'Incident 42', ...fields },
  };
}

/** Returns the new request's name. */
export const submit = async (client, ...request) =>
  (await client.create(REQUESTS, requestBody(...request))).metadata.name;

export const decide = (client, name, action, fields, headers) =>
  client.post(`${REQUESTS}/${name}/decision`, { spec: { action, ...fields } }, headers);

export const visibleTo = async (client, spec) =>
  (await answer(client, 'selfaccessrequestsreviews', spec)).requests;
