import {
  keepPreviousData,
  QueryClient,
  useInfiniteQuery,
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryOptions,
  type UseQueryResult,
} from '@tanstack/react-query';
import { createContext, useRef } from 'react';
import { type Api, ApiError, type Parameters } from './api.js';
import { useProvided } from './context.js';
import type { List } from './shapes.js';

export const ApiContext = createContext<Api | null>(null);
export const useApi = (): Api => useProvided(ApiContext);

const isFinal = (error: unknown): boolean => error instanceof ApiError && error.isFinal;

export const createQueryClient = (): QueryClient =>
  new QueryClient({
    defaultOptions: {
      queries: {
        staleTime: 2000,
        retry: (failures, error) => failures < 1 && !isFinal(error),
        networkMode: 'always',
      },
      // By default a write made offline would wait, and be sent whenever the network came back.
      mutations: { networkMode: 'always' },
    },
  });

type Options<Result> = Pick<UseQueryOptions<Result>, 'enabled' | 'refetchInterval' | 'staleTime'>;

export function useGet<Result>(
  target: string,
  parameters: Parameters = {},
  options: Options<Result> = {},
): UseQueryResult<Result> {
  const api = useApi();
  return useQuery({
    queryKey: [api.organizationId, target, parameters],
    queryFn: () => api.get<Result>(target, parameters),
    ...options,
  });
}

/** What a page needs to show something that is being fetched. */
export interface Loading<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch: () => unknown;
}

export interface Rows<Row> extends Loading<Row[]> {
  /** Set while there are further pages. */
  more?: { fetch: () => unknown; isBusy: boolean };
}

/** A list, a page at a time. While a changed filter loads, the old rows stay. */
export function useList<Row>(
  target: string,
  parameters: Parameters = {},
  limit = 10,
  /** The field that holds the list, where that is not the whole answer. */
  field?: string,
): Rows<Row> {
  const api = useApi();
  const query = useInfiniteQuery({
    queryKey: [api.organizationId, target, parameters, limit],
    queryFn: async ({ pageParam: cursor }) => {
      const answer = await api.get<Record<string, unknown>>(target, { ...parameters, limit, cursor });
      return (field ? answer[field] : answer) as List<Row>;
    },
    initialPageParam: '',
    getNextPageParam: (page) => page.next_cursor,
    placeholderData: keepPreviousData,
    // Someone who went to look something up expects to find the same rows.
    refetchOnWindowFocus: false,
  });
  return {
    data: query.data?.pages.flatMap((page) => page.data),
    error: query.error,
    refetch: query.refetch,
    more: query.hasNextPage ? { fetch: query.fetchNextPage, isBusy: query.isFetchingNextPage } : undefined,
  };
}

/** A part of something that is being fetched. */
export const partOf = <Data, Part>(whole: Loading<Data>, pick: (data: Data) => Part): Loading<Part> => ({
  data: whole.data === undefined ? undefined : pick(whole.data),
  error: whole.error,
  refetch: whole.refetch,
});

const newKey = (): string => `console-${crypto.getRandomValues(new Uint32Array(4)).join('-')}`;

/**
 * A write, after which everything on the page is fetched again. Its idempotency key stays the same until
 * the outcome is known, so that trying again after a lost reply cannot grant, refund or charge twice.
 */
export function useAction<Input, Result>(
  act: (input: Input, idempotencyKey: string) => Promise<Result>,
): UseMutationResult<Result, Error, Input> {
  const client = useQueryClient();
  const key = useRef<string>(undefined);
  return useMutation({
    mutationFn: (input: Input) => act(input, (key.current ??= newKey())),
    onSettled(_result, error) {
      const isConflict = error instanceof ApiError && error.problem.code === 'idempotency_conflict';
      if (!error || (isFinal(error) && !isConflict)) key.current = undefined;
      // A form that is to be corrected or sent again must not lose the row that it belongs to.
      const isFormStillOpen = error instanceof ApiError && (!error.isFinal || error.problem.status === 400);
      if (!isFormStillOpen) void client.invalidateQueries();
    },
  });
}
