# A bare host for the operator's guide: systemd, sshd, and an account that may use sudo.
ARG BASE
FROM $BASE
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        iproute2 openssh-server sudo systemd && \
    apt-get clean && rm -f /usr/sbin/policy-rc.d && \
    useradd --create-home --shell /bin/bash --password '*' tester && \
    echo 'tester ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/tester && \
    echo 'StrictHostKeyChecking accept-new' >>/etc/ssh/ssh_config && \
    systemctl mask getty.target systemd-binfmt.service systemd-sysctl.service
ENV container=docker
STOPSIGNAL SIGRTMIN+3
# In a cgroup namespace of its own, systemd mounts the container's part of the tree afresh.
CMD ["sh", "-ec", "umount --recursive /sys/fs/cgroup; exec /lib/systemd/systemd"]
