import { WebSocketServer } from 'ws';
import { startServer } from './loopback-server.js';

const SYN_STREAM = 1;
const SYN_REPLY = 2;
const PING = 6;
const FIN = 1;
const ZLIB_HEADER = Buffer.from([0x78, 0x01]);
/** A count of zero headers in a stored deflate block, and the empty block that flushes it. */
const NO_HEADERS = Buffer.from([0, 4, 0, 0xfb, 0xff, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff]);
/** The client opens a command's streams in this order. */
const [ERROR, STDIN, STDOUT] = [1, 3, 5];
const EXIT_3 = JSON.stringify({
  status: 'Failure',
  reason: 'NonZeroExitCode',
  details: { causes: [{ reason: 'ExitCode', message: '3' }] },
});

/**
 * What kube-apiserver reaches in place of a kubelet. A command echoes its input and exits with 3, a forwarded port
 * echoes, and a log has one line and then whatever the test writes to `logs`.
 */
export async function startKubelet() {
  const webSockets = new WebSocketServer({ noServer: true });
  const logs = [];
  const inputs = [];
  const { server, ...kubelet } = await startServer((_request, response) => {
    logs.push(response);
    response.write('first\n');
  });
  server.on('upgrade', (request, socket, head) => {
    kubelet.requests.push(request);
    if (request.headers.upgrade.toLowerCase() !== 'websocket') return speakSpdy(request, socket);
    webSockets.handleUpgrade(request, socket, head, (client) =>
      client
        .on('message', (data) => [inputs.push(String(data)), client.send(data)])
        .on('error', () => undefined),
    );
  });
  return { ...kubelet, logs, inputs };
}

function frame(first: number, flags: number, payload: Buffer): Buffer {
  const header = Buffer.alloc(8);
  header.writeUInt32BE(first);
  header.writeUInt32BE(payload.length, 4);
  header[4] = flags;
  return Buffer.concat([header, payload]);
}

/** As much of SPDY/3.1 as kubectl needs. It reads no header block, and tells the streams apart by their order. */
function speakSpdy(request, socket) {
  const isCommand = request.url.startsWith('/exec/');
  const protocol = isCommand ? 'v4.channel.k8s.io' : 'portforward.k8s.io';
  socket.on('error', () => undefined).on('end', () => socket.end());
  socket.write(
    `HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: SPDY/3.1\r\nX-Stream-Protocol-Version: ${protocol}\r\n\r\n`,
  );
  const control = (type, ...parts) => socket.write(frame(0x80030000 + type, 0, Buffer.concat(parts)));
  const data = (stream, flags, payload = '') => socket.write(frame(stream, flags, Buffer.from(payload)));
  const streams = [];

  function receive(first: number, flags: number, payload: Buffer) {
    if (first === 0x80030000 + PING) {
      control(PING, payload);
    } else if (first === 0x80030000 + SYN_STREAM) {
      control(SYN_REPLY, payload.subarray(0, 4), ...(streams.length === 0 ? [ZLIB_HEADER] : []), NO_HEADERS);
      streams.push(payload.readUInt32BE());
    } else if (!isCommand && streams.includes(first)) {
      data(first, flags, payload);
    } else if (first === STDIN) {
      data(STDOUT, 0, payload);
      if (!(flags & FIN)) return;
      data(ERROR, 0, EXIT_3);
      for (const stream of streams) data(stream, FIN);
    }
  }

  let unread = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let end; unread.length >= 8 && unread.length >= (end = 8 + unread.readUIntBE(5, 3));) {
      receive(unread.readUInt32BE(), unread[4], unread.subarray(8, end));
      unread = unread.subarray(end);
    }
  });
}
