import { condition, setCurrentDetails, upsertSearchAttributes, workflowInfo } from '@temporalio/workflow';
import type { Wait } from '../activities/wait.js';
import { ORGANIZATION_ATTRIBUTE, STATE_ATTRIBUTE } from './contract.js';

/** Tells the Temporal UI what a workflow is doing and why. Each upsert is billed, so only a change makes one. */
export function show(organizationId: string, state: string, markdown: string): void {
  setCurrentDetails(markdown);
  if (workflowInfo().typedSearchAttributes.get(STATE_ATTRIBUTE) === state) return;
  upsertSearchAttributes([
    { key: ORGANIZATION_ATTRIBUTE, value: organizationId },
    { key: STATE_ATTRIBUTE, value: state },
  ]);
}

/** Well before the server suggests it, so that a replay after a restart stays quick. */
const MAX_HISTORY_EVENTS = 1000;

export const historyIsLong = (): boolean =>
  workflowInfo().continueAsNewSuggested || workflowInfo().historyLength >= MAX_HISTORY_EVENTS;

/** False if the wait ran out first. Without one there is no timer, so an idle workflow costs nothing. */
export async function waitFor(isReady: () => boolean, wait: Wait | null | undefined): Promise<boolean> {
  if (isReady()) return true;
  if (wait) return condition(isReady, wait.ms, { summary: wait.summary });
  await condition(isReady);
  return true;
}
