// With a process for each project, tsc and ESLint would check the same libraries' types again and again,
// which takes several times as long. A batch executor checks all projects of a run in one process.

/** `check` takes the projects' folders, and returns a report for each, which is empty if it passes. */
export function executorOf(check) {
  return {
    async single(options, { projectName, projectGraph }) {
      const [report] = check([projectGraph.nodes[projectName].data.root], options);
      process.stdout.write(report);
      return { success: !report };
    },
    async *batch(taskGraph, _options, overrides) {
      const tasks = Object.values(taskGraph.tasks);
      const folders = tasks.map((task) => task.projectRoot);
      for (const [index, report] of check(folders, overrides).entries())
        yield { task: tasks[index].id, result: { success: !report, terminalOutput: report } };
    },
  };
}
