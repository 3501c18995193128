version: v2
modules:
  - path: protos
lint:
  use:
    - STANDARD
  except:
    # Google's AIPs have standard methods return the resource itself.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
  except:
    # The baseline has no Go or Java options, and setting one counts as a change. A test holds them to their values.
    - FILE_SAME_GO_PACKAGE
    - FILE_SAME_JAVA_MULTIPLE_FILES
    - FILE_SAME_JAVA_PACKAGE
