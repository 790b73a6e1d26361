import { existsSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isFromFork } from '../../shared/builds/trigger.ts';
import { removeTree } from '../../shared/storage/files.ts';
import { JobFailure } from '../job-failure.ts';
import type { Workshop } from '../workshop.ts';
import { checkCredentials } from './credentials.ts';
import { type Git, isGitsFailure } from './git.ts';
import { listSources } from './sources.ts';
import { checkOutSubmodules } from './submodules.ts';

const REFUSES_COMMIT_IDS = /unadvertised object|not our ref|does not support shallow/;
const WANTS_CREDENTIALS = /could not read Username/;
const NO_TOKEN_FOR_FORKS = "A personal token is never given to a fork's pull request: give the farm a GitHub App.";
/** What a step may have set in a retained checkout, and what a killed git leaves there. */
const NOT_RETAINED = ['config', 'config.lock', 'index.lock', 'shallow.lock', 'HEAD.lock', 'hooks', 'info'];

/** Makes the workspace the build's commit and nothing else. A retained one is changed in place if it can be. */
export async function checkOut(workshop: Workshop, git: Git): Promise<void> {
  const {
    assignment: { build },
    workspace,
    log,
  } = workshop;
  checkCredentials(workshop.assignment);
  log.say(`Checking out ${build.commit} (${build.ref}) of ${build.repository}`);
  if (existsSync(join(workspace, '.git'))) {
    try {
      for (const name of NOT_RETAINED) await rm(join(workspace, '.git', name), { recursive: true, force: true });
      const before = await conversionsIn(workspace);
      await fetchCommit(workshop, git, { isRetained: true });
      if (before === (await conversionsIn(workspace))) return;
      log.say('The rules for line ends or Git LFS have changed, so the retained checkout is made anew.');
    } catch (error) {
      if (error instanceof JobFailure && !isGitsFailure(error) && !error.failure.file) throw error;
      log.say('The retained checkout could not be brought up to date, so it is made anew.');
    }
  }
  await removeTree(workspace);
  await mkdir(workspace);
  await fetchCommit(workshop, git, { isRetained: false });
}

/** That commit alone, whatever its ref has moved on to. */
async function fetchCommit(workshop: Workshop, git: Git, { isRetained }: { isRetained: boolean }): Promise<void> {
  const { build, remote } = workshop.assignment;
  await git(['init', '--quiet', '--template=', ...(build.commit.length > 40 ? ['--object-format=sha256'] : [])]);
  await git(['remote', 'add', '--', 'origin', remote.url]);
  await git(['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--depth=1', 'origin', build.commit]).catch(
    (error) => {
      if (!isGitsFailure(error)) throw error;
      if (WANTS_CREDENTIALS.test(error.message) && !remote.credentials && isFromFork(build.trigger)) {
        const message = `${build.repository} is private, and the job has no token. ${NO_TOKEN_FOR_FORKS}`;
        throw new JobFailure({ layer: 'config', message });
      }
      if (!REFUSES_COMMIT_IDS.test(error.message)) throw error;
      workshop.log.say(`The server does not hand out single commits, so all of ${build.ref} is fetched.`);
      return git(['fetch', '--quiet', '--no-tags', 'origin', build.ref]);
    },
  );
  await git(['checkout', '--quiet', '--force', '--detach', build.commit]);
  if (isRetained) await git(['clean', '--quiet', '-ffdx']);
  await checkOutSubmodules(workshop, git, { isRetained });
}

/** What decides a file's bytes beside its own content. Git rewrites no file when these change. */
async function conversionsIn(workspace: string): Promise<string> {
  return [...(await listSources(workspace)).ids]
    .filter(([path]) => /(^|\/)\.(gitattributes|lfsconfig)$/.test(path))
    .join();
}
