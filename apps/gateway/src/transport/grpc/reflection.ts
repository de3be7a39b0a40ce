import { readFile } from 'node:fs/promises';
import type { PackageDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import protobuf from 'protobufjs';

/** A FileDescriptorSet, which the build compiles. */
const DESCRIPTORS = new URL('proto/descriptors.binpb', import.meta.url);

export async function reflection(): Promise<ReflectionService> {
  const set = protobuf.Reader.create(await readFile(DESCRIPTORS));
  const fileDescriptorProtos: Uint8Array[] = [];
  while (set.pos < set.len) {
    // The set has one repeated field, so every tag is the same.
    set.uint32();
    fileDescriptorProtos.push(set.bytes());
  }
  // Of a package's definition, the service reads nothing else.
  return new ReflectionService({ all: { fileDescriptorProtos } } as unknown as PackageDefinition);
}
