import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { Agent, request } from 'node:https';
import { isIP, type Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { checkServerIdentity, connect, createSecureContext, type ConnectionOptions } from 'node:tls';
import { unavailable, type Cluster } from '@postern/api';
import type { Exchange } from './exchange.js';
import { Reachability } from './reachability.js';

/** A request that waits this long has the cluster probed. */
const SLOW_MS = 1_000;
const PROBE_TIMEOUT_MS = 3_000;
/** kube-apiserver gives up on a request after 60 seconds. */
const RESPONSE_TIMEOUT_MS = 70_000;
/** Less than load balancers allow. */
const IDLE_MS = 30_000;

export interface OutgoingRequest {
  method: string;
  url: string;
  /** With the body's length or encoding. */
  headers: OutgoingHttpHeaders;
  body?: Buffer | Readable | undefined;
  /** Such as a watch or a log. The cluster may then take any time to answer. */
  isStream?: boolean;
}

export interface ClusterResponse {
  message: IncomingMessage;
  /** Set if the cluster has switched protocols. */
  tunnel?: Socket;
}

/** Sends requests to one API server. It uses node:https, whose streams pass backpressure on in both directions. */
export class ClusterClient {
  private readonly name: string;
  private readonly host: string;
  private readonly tls: ConnectionOptions;
  private readonly agent: Agent;
  private readonly reachability = new Reachability(() => this.probe());

  constructor({ metadata, spec }: Cluster) {
    const url = new URL(spec.server);
    const host = url.hostname.replace(/^\[|\]$/g, '');
    const certified = spec.tlsServerName || host;
    this.name = metadata.name;
    this.host = url.host;
    this.tls = {
      host,
      port: Number(url.port || 443),
      servername: isIP(certified) ? '' : certified,
      // With `ca`, the agent would put the whole PEM into the key that it computes for each request.
      secureContext: createSecureContext({ ca: spec.certificateAuthority || undefined }),
      rejectUnauthorized: true,
      checkServerIdentity: (_host, certificate) => checkServerIdentity(certified, certificate),
    };
    this.agent = new Agent({ keepAlive: true, keepAliveMsecs: IDLE_MS, timeout: IDLE_MS, ...this.tls });
  }

  /** For a cluster that is known to be silent: waits a moment for it, and then throws 503. */
  recovery(): Promise<void> | undefined {
    if (!this.reachability.isSilent) return undefined;
    return this.reachability.hasRecovered().then((hasRecovered) => {
      if (!hasRecovered) throw this.unreachable('it does not answer');
    });
  }

  /** Resolves when the response's headers have come. The request is cut when the exchange ends. */
  send(outgoing: OutgoingRequest, exchange: Exchange): Promise<ClusterResponse> {
    const { method, url: path, headers, body, isStream } = outgoing;
    return new Promise((resolve, reject) => {
      const { agent, tls, host } = this;
      const sent = request({
        agent,
        host: tls.host,
        port: tls.port,
        method,
        path,
        headers: { host, ...headers },
      });
      const stopWatching = this.watchForSilence(sent, isStream ? Infinity : RESPONSE_TIMEOUT_MS);
      let isSettled = false;
      const settle = (outcome: () => void) => {
        stopWatching();
        if (!isSettled) outcome();
        isSettled = true;
      };
      const answer = (response: ClusterResponse) => {
        this.reachability.heard();
        settle(() => resolve(response));
      };
      // Whoever reads these sees them close.
      sent.on('response', (message) => answer({ message: message.on('error', () => undefined) }));
      sent.on('upgrade', (message, tunnel, head) => {
        tunnel.on('error', () => undefined).unshift(head);
        exchange.onEnd(() => tunnel.destroy());
        answer({ message, tunnel });
      });
      sent.on('error', (error: NodeJS.ErrnoException) =>
        settle(() => {
          const isRead = (method === 'GET' || method === 'HEAD') && !body && !headers.upgrade;
          // The cluster closed an idle connection just as it was used again.
          if (isRead && sent.reusedSocket && error.code === 'ECONNRESET')
            resolve(this.send(outgoing, exchange));
          else reject(this.unreachable(error.code ?? error.message, !isRead && sent.writableFinished));
        }),
      );
      exchange.onEnd(() => {
        if (!isSettled) settle(() => reject(exchange.failure ?? new Error('the exchange has ended')));
        // Node.js ignores this once the connection is back in the pool.
        sent.destroy();
      });
      if (!body || Buffer.isBuffer(body)) sent.end(body);
      else body.pipe(sent);
    });
  }

  close(): void {
    this.agent.destroy();
  }

  /** Destroys the request if the cluster goes silent or takes too long. Returns a function that stops this. */
  private watchForSilence(sent: ClientRequest, timeoutMs: number): () => void {
    const deadline = performance.now() + timeoutMs;
    let isWaiting = true;
    const timer = setTimeout(() => {
      void this.reachability.hasGoneSilent().then((isSilent) => {
        if (!isWaiting) return;
        if (isSilent) sent.destroy(new Error('it does not answer'));
        else if (performance.now() > deadline) sent.destroy(new Error('it did not answer in time'));
        else timer.refresh();
      });
    }, SLOW_MS);
    return () => {
      isWaiting = false;
      clearTimeout(timer);
    };
  }

  /** A refusal is an answer too: a server that is shutting down still finishes its requests. */
  private probe(): Promise<boolean> {
    return new Promise((resolve) => {
      const finish = (hasAnswered: boolean) => {
        clearTimeout(timer);
        socket.destroy();
        resolve(hasAnswered);
      };
      const timer = setTimeout(() => finish(false), PROBE_TIMEOUT_MS).unref();
      const socket = connect(this.tls, () => finish(true)).unref();
      socket.on('error', ({ code = '' }: NodeJS.ErrnoException) => finish(!/UNREACH|TIMEDOUT/.test(code)));
    });
  }

  /** It names no address, because every user can get this error. */
  private unreachable(why: string, mayHaveArrived = false) {
    const doubt = mayHaveArrived ? '; the request may have taken effect' : '';
    return unavailable(`the cluster "${this.name}" is unreachable: ${why}${doubt}`);
  }
}
