/** How much one call to a native of the Web platform may carry. Both sides keep to these. */

export const MAX_DECODED_BYTES = 2 ** 18;
export const MAX_RANDOM_BYTES = 65_536;
export const MAX_URL_LENGTH = 2 ** 20;
