import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { credentials, loadPackageDefinition, Metadata } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

/** The copy that the package ships. */
export const PROTO = fileURLToPath(new URL('../../dist/proto/postern/v1/postern.proto', import.meta.url));

/** A client that knows only the .proto. It has each unary call as a method that returns a promise. */
export function grpcClient(port: number, ca: string, { token, certificate, key }, headers = {}) {
  const { v1 } = loadPackageDefinition(loadSync(PROTO, { longs: Number, defaults: true })).postern;
  const tls = credentials.createSsl(...[ca, key, certificate].map((pem) => (pem ? Buffer.from(pem) : null)));
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);
  for (const [name, values] of Object.entries(headers))
    for (const value of [values].flat()) metadata.add(name, value);

  const stubs = [v1.AccessService, v1.ProjectService, v1.RoleService, v1.EventService].map(
    (Service) => new Service(`localhost:${port}`, tls, { 'grpc.enable_http_proxy': 0 }),
  );
  const streams = [];
  const client = {
    close() {
      for (const stream of streams) stream.cancel();
      for (const stub of stubs) stub.close();
    },
    watchEvents(request = {}) {
      const stream = stubs.at(-1).watchEvents(request, metadata);
      const responses = [];
      streams.push(stream.on('data', (response) => responses.push(response)));
      return { responses, failure: new Promise((resolve) => stream.on('error', resolve)) };
    },
  };
  for (const stub of stubs) {
    for (const { originalName: name } of Object.values(stub.constructor.service))
      client[name] ??= (request = {}) => promisify(stub[name]).call(stub, request, metadata);
  }
  return client;
}
