#include <jconfig.h>

#include "peer.h"

#define QUOTED(text) #text
#define EXPANDED(macro) QUOTED(macro)

const char *peer_version(void) {
#if STB
  return "";
#endif
  return EXPANDED(LIBJPEG_TURBO_VERSION);
}
