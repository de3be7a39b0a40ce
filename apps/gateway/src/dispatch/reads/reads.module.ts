import { Module } from '@nestjs/common';
import { StorageModule } from '../../storage/storage.module.js';
import { Chunker } from './chunker.js';
import { ObjectSerializer } from './object-serializer.js';
import { ProjectLifetimes } from './project-lifetimes.js';
import { Reader } from './reader.js';
import { SecretFetcher } from './secret-fetcher.js';
import { SelectionFactory } from './selection.js';

@Module({
  imports: [StorageModule],
  providers: [Chunker, ObjectSerializer, ProjectLifetimes, Reader, SecretFetcher, SelectionFactory],
  exports: [Chunker, ObjectSerializer, ProjectLifetimes, Reader, SecretFetcher, SelectionFactory],
})
export class ReadsModule {}
