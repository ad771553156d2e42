# Installing, releases, and the figure in the README.

PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
INSTALL_ROOT = $(DESTDIR)$(PREFIX)
COMPLETIONS := bash:bash-completion/completions/sovsmm zsh:zsh/site-functions/_sovsmm fish:fish/vendor_completions.d/sovsmm.fish
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64
SHA256SUM = $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

.PHONY: install uninstall dist install-test readme-figure

install: build ## install sovsmm and its shell completion under PREFIX (~/.local, or /usr/local for root)
	mkdir -p "$(INSTALL_ROOT)/bin"
	install -m 755 bin/sovsmm "$(INSTALL_ROOT)/bin/sovsmm"
	@for pair in $(COMPLETIONS); do \
		file="$(INSTALL_ROOT)/share/$${pair#*:}"; \
		mkdir -p "$${file%/*}" && bin/sovsmm completion "$${pair%%:*}" > "$$file" || exit 1; \
	done
	@case ":$$PATH:" in *":$(PREFIX)/bin:"*) ;; *) echo "Add $(PREFIX)/bin to your PATH." ;; esac

uninstall: ## remove what install put under PREFIX
	rm -f "$(INSTALL_ROOT)/bin/sovsmm"
	@for pair in $(COMPLETIONS); do rm -f "$(INSTALL_ROOT)/share/$${pair#*:}"; done

dist: ## build a static binary and a wheel for each of PLATFORMS in dist/, and the R package if R is installed
	rm -rf dist
	@for platform in $(PLATFORMS); do \
		case $$platform in windows-*) file=dist/sovsmm-$$platform.exe ;; *) file=dist/sovsmm-$$platform ;; esac; \
		echo "$$file"; \
		CGO_ENABLED=0 GOOS=$${platform%-*} GOARCH=$${platform#*-} go build -trimpath -ldflags '-s -w $(LDFLAGS)' -o $$file ./cmd/sovsmm || exit 1; \
		python3 clients/python/build_wheel.py $$file $$platform $(VERSION) dist || exit 1; \
	done
	if command -v R > /dev/null; then cd dist && R CMD build ../clients/r; fi
	cd dist && $(SHA256SUM) sovsmm* > SHA256SUMS

install-test: ## install the last commit by go install, as a wheel and as an R package, and test each
	clients/install-test.sh

readme-figure: build ## redraw docs/states.svg
	dir=$$(mktemp -d) && bin/sovsmm reproduce figure-a4 --figures svg --out "$$dir" && \
		cp "$$dir/figures/wang-figure-a4.svg" docs/states.svg && rm -r "$$dir"
