import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

const inWorkflows = (file: string): string => fileURLToPath(new URL(`../workflows/${file}`, import.meta.url));

export const WORKFLOW_BUNDLE_PATH = inWorkflows('bundle.cjs');

/** Run by the build, so that a worker starts without webpack. */
export async function writeWorkflowBundle(): Promise<void> {
  const { code } = await bundleWorkflowCode({
    workflowsPath: inWorkflows('bundled.js'),
    payloadConverterPath: inWorkflows('payload-converter.js'),
    preloadModules: [inWorkflows('no-stack-traces.js')],
    logger: new DefaultLogger('ERROR'),
  });
  await writeFile(WORKFLOW_BUNDLE_PATH, code);
}
