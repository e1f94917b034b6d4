import { mkdir, readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import {
  fetchFromCondaForge,
  fetchOnce,
  findCached,
  findOnPath,
  fromFirstSource,
  type Progress,
} from './programs.js';

const SDK_DOWNLOAD = 'temporal-cli-download';

/** The path of the Temporal CLI. */
export async function findTemporalCli(progress?: Progress): Promise<string> {
  const installed = findOnPath('temporal');
  if (installed) return installed;
  const downloaded = findCached(SDK_DOWNLOAD);
  if (downloaded) return join(downloaded, 'temporal');

  const remedy = 'Install the Temporal CLI or micromamba, or set TEMPORAL_ADDRESS to a server of your own.';
  return fromFirstSource(
    { wanted: 'the Temporal CLI', remedy },
    {
      'conda-forge': async () =>
        join(await fetchFromCondaForge('temporal-cli', ['temporalio-cli'], progress), 'temporal'),
      "the Temporal SDK's download": async () => {
        const label = "the Temporal CLI from Temporal's download site";
        return join(await fetchOnce({ name: SDK_DOWNLOAD, label, progress }, downloadCli), 'temporal');
      },
    },
  );
}

/** The SDK downloads a server only in order to run it, so run it once and keep the program. */
async function downloadCli(folder: string): Promise<void> {
  await mkdir(folder);
  const { TestWorkflowEnvironment } = await import('@temporalio/testing');
  const environment = await TestWorkflowEnvironment.createLocal({
    server: { executable: { type: 'cached-download', downloadDir: folder }, startupTimeout: '60s' },
  });
  await environment.teardown();
  await keepDownloadAs(folder, 'temporal');
}

/** The SDK names its download after its own version. */
export async function keepDownloadAs(folder: string, name: string): Promise<void> {
  const download = (await readdir(folder)).find((entry) => entry.startsWith(`${name}-`));
  if (!download) throw new Error(`the download left no ${name} in ${folder}`);
  await rename(join(folder, download), join(folder, name));
}
