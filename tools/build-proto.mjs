// Ships the .proto, and compiles the descriptors that gRPC reflection serves.
// Those that protobufjs derives at run time lack their imports, and strict clients refuse them.
import { execFile } from 'node:child_process';
import { cp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from './build-stamp.mjs';

const BUF = join(root, 'node_modules/.bin/buf');
const OURS = join(root, 'libs/contracts/proto');
const HEALTH = join(root, 'node_modules/grpc-health-check/proto');

async function descriptorsOf(folder) {
  const options = ['--as-file-descriptor-set', '--exclude-source-info', '--output', '-'];
  return (await promisify(execFile)(BUF, ['build', folder, ...options], { encoding: 'buffer' })).stdout;
}

export async function buildProto() {
  const target = join(root, 'dist/proto');
  await cp(join(OURS, 'postern'), join(target, 'postern'), { recursive: true });
  // Protobuf messages merge by concatenation.
  await writeFile(join(target, 'descriptors.binpb'), await Promise.all([OURS, HEALTH].map(descriptorsOf)));
}
