/** Half of a surrogate pair, which a JavaScript string can hold and which is no character. */
export const LONE_SURROGATE = /\p{Cs}/u;
