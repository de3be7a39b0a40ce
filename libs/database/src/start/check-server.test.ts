import { problemWith } from './check-server.js';

const GOOD = { version: 15, encoding: 'UTF8', standby: false, readOnly: false };

it.each([
  [{ version: 12 }, /PostgreSQL 12: use 13 or later/, /PostgreSQL 12/],
  [{ version: 13 }, undefined, undefined],
  [{ encoding: 'SQL_ASCII' }, undefined, undefined],
  [{ encoding: 'WIN1252' }, /encoding is WIN1252/, undefined],
  [{ standby: true, readOnly: true }, /standby/, undefined],
])('judges %j for a service, and for a backup', (facts, forService, forBackup) => {
  expect([false, true].map((onlyReads) => problemWith({ ...GOOD, ...facts }, onlyReads)?.message)).toEqual(
    [forService, forBackup].map((line) => line && expect.stringMatching(line)),
  );
});
