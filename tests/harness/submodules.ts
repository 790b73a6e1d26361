/** Commits submodules, given as `path: [address, repository]`, at their present commits. */
export function addSubmodules(repo, submodules) {
  for (const [path, [address, { head }]] of Object.entries(submodules)) {
    repo.git('config', '--file', '.gitmodules', `submodule.${path}.path`, path);
    repo.git('config', '--file', '.gitmodules', `submodule.${path}.url`, address);
    repo.git('update-index', '--add', '--cacheinfo', `160000,${head()},${path}`);
  }
  repo.git('add', '.gitmodules');
  repo.git('commit', '--quiet', '--message', 'Add submodules');
}
