// Checks the types of each project's own source, under its tsconfig.json or else the workspace's.
import { resolve } from 'node:path';
import ts from 'typescript';
import { executorOf } from './executor.mjs';

const host = ts.createCompilerHost({});
const isIn = (folder, file) => file.startsWith(`${resolve(folder)}/`);

function programOf(configFile, folders) {
  const { fileNames, options, errors } = ts.getParsedCommandLineOfConfigFile(configFile, {}, ts.sys);
  const isNeeded = (file) => file.endsWith('.d.ts') || folders.some((folder) => isIn(folder, file));
  const rootNames = fileNames.filter(isNeeded);
  return ts.createProgram({ rootNames, options, configFileParsingDiagnostics: errors });
}

export const { single, batch } = executorOf((folders) => {
  const programs = {};
  return folders.map((folder) => {
    const configFile = ts.findConfigFile(resolve(folder), ts.sys.fileExists);
    const program = (programs[configFile] ??= programOf(configFile, folders));
    const files = program.getSourceFiles().filter(({ fileName }) => isIn(folder, fileName));
    if (files.length === 0) return `${configFile} includes no file of ${folder}\n`;
    const diagnostics = files.flatMap((file) => ts.getPreEmitDiagnostics(program, file));
    return ts.formatDiagnostics(ts.sortAndDeduplicateDiagnostics(diagnostics), host);
  });
});
