import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:tls';

const PATH = '/apis/authorization.k8s.io/v1/subjectaccessreviews';

/** A whole HTTP request, built once so that sending it costs little. */
export function reviewRequest(token: string, spec): Buffer {
  const body = JSON.stringify({ apiVersion: 'authorization.k8s.io/v1', kind: 'SubjectAccessReview', spec });
  const headers = [
    `POST ${PATH} HTTP/1.1`,
    'host: localhost',
    `authorization: Bearer ${token}`,
    'content-type: application/json',
    `content-length: ${body.length}`,
  ];
  return Buffer.from(`${headers.join('\r\n')}\r\n\r\n${body}`);
}

/**
 * Sends one request at a time on a connection that stays open, and returns each response, which must state its length.
 * Node's own HTTP client is slower than the servers under test, and would set the rate of both.
 */
export async function openConnection(port: number, ca: string) {
  const socket = connect({ host: '127.0.0.1', port, ca }).setNoDelay().setEncoding('latin1');
  await once(socket, 'secureConnect');
  let received = '';
  let answer: (response: string) => void;
  socket.on('data', (chunk) => {
    received += chunk;
    const bodyStart = received.indexOf('\r\n\r\n') + 4;
    const length = /content-length: (\d+)/i.exec(received)?.[1];
    if (bodyStart < 4 || received.length < bodyStart + Number(length)) return;
    answer(received);
    received = '';
  });

  const send = (request: Buffer) =>
    new Promise<string>((resolve) => {
      answer = resolve;
      socket.write(request);
    });
  return { send, close: () => socket.destroy() };
}

/** Returns each review's decision. */
export async function openReviewConnection(port: number, ca: string) {
  const { send, close } = await openConnection(port, ca);
  async function ask(request: Buffer): Promise<boolean> {
    const response = await send(request);
    assert.ok(response.startsWith('HTTP/1.1 201'), response);
    return response.includes('"allowed":true');
  }
  return { ask, close };
}
