import type { FastifyRequest } from 'fastify';

export const CONSOLE_PATH = '/console/';

/** Whether a person has opened the API's own address. `oc` sends HEAD there, and gives up if it meets HTML. */
export const isBrowserAtRoot = ({ method, url, headers }: FastifyRequest) =>
  url === '/' && method === 'GET' && headers.accept?.startsWith('text/html') === true;
