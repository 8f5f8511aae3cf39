import { execFileSync } from 'node:child_process';

/** Runners and the command line start from dist/, so each run of the tests brings that up to date. */
export default function setup(project) {
  const build = () =>
    void execFileSync(process.execPath, ['scripts/build.ts', '--changed'], { stdio: 'inherit' });
  build();
  project.onTestsRerun(build);
}
