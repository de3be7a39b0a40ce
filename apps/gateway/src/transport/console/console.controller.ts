import { Controller, Get, Headers, Param, Res } from '@nestjs/common';
import { StatusError } from '@postern/api';
import { Settings } from '@postern/settings';
import type { FastifyReply } from 'fastify';
import { readAsset, readPage } from './console-files.js';
import { pageHeaders } from './page-headers.js';

/** Serves the console's files, which hold nothing private, to anyone. */
@Controller('console')
export class ConsoleController {
  constructor(private readonly settings: Settings) {}

  @Get('assets/:name')
  async asset(
    @Param('name') name: string,
    @Headers('accept-encoding') encodings: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const asset = await readAsset(name, /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(encodings ?? ''));
    if (!asset) throw new StatusError('NotFound', 'the console has no such file');
    await reply
      .headers({
        'content-type': asset.type,
        'content-length': asset.length,
        // Each name holds a digest of the content.
        'cache-control': 'public, max-age=31536000, immutable',
        'x-content-type-options': 'nosniff',
        vary: 'accept-encoding',
        ...(asset.isGzipped && { 'content-encoding': 'gzip' }),
      })
      .send(asset.content);
  }

  /** Every other path is a screen, which the page's own router draws. */
  @Get(['', '*'])
  async page(@Res() reply: FastifyReply): Promise<void> {
    await reply.headers(pageHeaders(this.settings)).send(await readPage(this.settings.publicUrl));
  }
}
