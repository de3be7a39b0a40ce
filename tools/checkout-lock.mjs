// Lets one process at a time install and build in a checkout. It runs before any package is there.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const FOLDER = '.cache/build-lock';
const READ_ONLY = ['EACCES', 'EPERM', 'EROFS'];

/** The pid with the start time, because pids are reused. Undefined if the process has exited. */
function identityOf(pid) {
  try {
    const [state, ...startTime] = process.platform === 'linux' ? describeFromProc(pid) : describeFromPs(pid);
    return state.startsWith('Z') ? undefined : [pid, ...startTime].join('-').replace(/[^\w-]/g, '');
  } catch {
    return undefined;
  }
}

function describeFromProc(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  return [fields[0], fields[19]];
}

function describeFromPs(pid) {
  const options = { encoding: 'utf8', env: { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' } };
  return execFileSync('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], options)
    .trim()
    .split(/\s+/);
}

/** Holds the lock for as long as this process runs, or until the returned function is called. */
export function holdLockFor(pid) {
  const file = `${FOLDER}/${identityOf(pid) ?? pid}`;
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(file, '');
  return () => rmSync(file, { force: true });
}

function otherHolder() {
  for (const name of readdirSync(FOLDER)) {
    const pid = parseInt(name);
    if (name !== identityOf(pid)) rmSync(`${FOLDER}/${name}`, { force: true });
    else if (pid !== process.pid) return pid;
  }
  return undefined;
}

/**
 * Waits for the lock, and holds it until this process exits. Each process writes its own file before it looks for
 * others, so two never both get the lock, and a killed one leaves no lock to break.
 */
export async function lockCheckout() {
  for (let attempt = 1; ; attempt++) {
    let release;
    try {
      release = holdLockFor(process.pid);
    } catch (error) {
      // Such a checkout can only be used as it is.
      if (READ_ONLY.includes(error.code)) return;
      throw error;
    }
    const holder = otherHolder();
    if (!holder) return void process.once('exit', release);
    release();
    if (attempt === 2)
      console.error(`Waiting for process ${holder}, which installs or builds in this checkout...`);
    // At random, so that two that have met do not meet again.
    await sleep(100 + Math.random() * 400);
  }
}
