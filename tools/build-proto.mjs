// Ships the .proto, and compiles the descriptors that gRPC reflection serves.
// Those that protobufjs derives at run time lack their imports, and strict clients refuse them.
import { execFile } from 'node:child_process';
import { cp, rm, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';

const BUF = 'node_modules/.bin/buf';
const OURS = 'libs/contracts/proto';
const HEALTH = 'node_modules/grpc-health-check/proto';

async function descriptorsOf(folder) {
  const options = ['--as-file-descriptor-set', '--exclude-source-info', '--output', '-'];
  return (await promisify(execFile)(BUF, ['build', folder, ...options], { encoding: 'buffer' })).stdout;
}

await rm('.cache/assets/proto', { recursive: true, force: true });
await cp(`${OURS}/postern`, '.cache/assets/proto/postern', { recursive: true });
// Protobuf messages merge by concatenation.
await writeFile(
  '.cache/assets/proto/descriptors.binpb',
  await Promise.all([OURS, HEALTH].map(descriptorsOf)),
);
