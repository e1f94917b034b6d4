import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';

const FOLDER = fileURLToPath(new URL('histories/', import.meta.url));
const SUFFIX = '.json.gz';

/** The events are in Temporal's own JSON, which its UI and CLI also read. */
export interface Recording {
  workflowId: string;
  events: { workflowExecutionStartedEventAttributes?: { workflowType: { name: string } } }[];
}

export const recordedNames = () =>
  readdirSync(FOLDER).flatMap((file) => (file.endsWith(SUFFIX) ? file.slice(0, -SUFFIX.length) : []));

export const readRecording = (name: string): Recording =>
  JSON.parse(gunzipSync(readFileSync(FOLDER + name + SUFFIX)).toString());

/** Compressed, because a run that continues as new has a thousand events. */
export const writeRecording = (name: string, recording: Recording) =>
  writeFileSync(FOLDER + name + SUFFIX, gzipSync(JSON.stringify(recording, null, 1)));
